#include "storage/formats/delimited.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "storage/formats/sheet/columns.h"
#include "storage/formats/sheet/frf_facts.h"
#include "storage/formats/sheet/frf_unit.h"
#include "storage/formats/sheet/stated_settings.h"
#include "storage/formats/simulated_mark.h"
#include "storage/formats/testlab.h"
#include "storage/text/cells.h"
#include "storage/text/csv_writer.h"
#include "storage/text/table_layout.h"

namespace taplobe {
namespace {

constexpr std::string_view kWindowLabel = "Window(1/s)=";

/// `Freq Hz Real m/N Imag m/N` after the first row's numbers. The last label is often wrong, so the
/// unit of the real part stands for both.
bool take_cutpro_labels(const NumberTable& table, Sheet& sheet) {
  std::vector<std::string> words;
  for (const std::string_view word : split_cells(table.first_row_words, kBlankSeparator)) {
    const std::string unit = split_label(word).unit;
    words.emplace_back(unit.empty() || word.starts_with(kWindowLabel) ? word : unit);
  }
  const auto unit =
      std::ranges::find_if(words, [](std::string_view word) { return frf_unit(word).has_value(); });
  if (sheet.columns.size() != 3 || unit == words.end() ||
      lower_case(table.first_row_words).find("real") == std::string::npos) {
    return false;
  }
  const auto hertz = std::find_if(words.begin(), unit, [](std::string_view word) {
    return unit_scale(word, dimension::kFrequency).has_value();
  });
  sheet.columns[0].label = {"frequency", hertz != unit ? *hertz : "Hz"};
  sheet.columns[1].label = {"real", *unit};
  sheet.columns[2].label = {"imag", *unit};
  if (words.back().starts_with(kWindowLabel)) {
    sheet.frf.window_decay_per_s =
        std::max(0.0, parse_number(words.back().substr(kWindowLabel.size())).value_or(0));
  }
  return true;
}

/// One column of a CSV file.
struct Series {
  std::string heading;
  std::vector<double> values;
};

void add_series(const Frf& frf, std::vector<Series>& table) {
  const std::string place = (frf.body == Body::workpiece ? " workpiece" : "") +
                            (frf.axes_known ? " along " + to_string(frf.axes) : std::string());
  table.push_back({"frequency (Hz)", frf.frequency_hz});
  for (const bool real : {true, false}) {
    table.push_back({fmt::format("{}{} (m/N)", real ? "real" : "imag", place)});
    for (const Complex value : frf.compliance) {
      table.back().values.push_back(real ? value.real() : value.imag());
    }
  }
  if (!frf.coherence.empty()) {
    table.push_back({"coherence", frf.coherence});
  }
  if (!frf.variance.empty()) {
    table.push_back({"variance (m2/N2)", frf.variance});
  }
  if (!frf.shared_lines.empty()) {
    table.push_back({"shared lines", frf.shared_lines});
  }
  for (const FrfFact& fact : frf_facts()) {
    if (fact.get(frf) != fact.get(Frf())) {
      table.push_back({fact.unit.empty() ? std::string(fact.name)
                                         : fmt::format("{} ({})", fact.name, fact.unit),
                       std::vector(frf.frequency_hz.size(), fact.get(frf))});
    }
  }
}

}  // namespace

void add_tables(std::vector<NumberTable> tables, const std::string& name, RawFile& file) {
  std::optional<double> first_rate;
  for (NumberTable& table : tables) {
    if (is_testlab(table)) {
      file.contents.format = "Testlab text";
      add_testlab(std::move(table), name, file);
      continue;
    }
    Sheet sheet{.name = tables.size() > 1
                            ? fmt::format("{}, table {}", name, &table - tables.data() + 1)
                            : name,
                .rate_hz = first_rate,
                .lines = std::move(table.lines)};
    for (NumberColumn& column : table.columns) {
      if (column.label.name == kSimulatedLabel && &column == &table.columns.back()) {
        add_findings(file.contents.findings, {simulated_finding()});
        continue;
      }
      column.label.name = std::string(without_formula_guard(column.label.name));
      sheet.columns.push_back({.label = std::move(column.label),
                               .values = std::move(column.values),
                               .fault = std::move(column.fault)});
    }
    if (take_cutpro_labels(table, sheet)) {
      file.contents.format = "CutPro-style FRF";
    }
    apply_stated_settings(table, sheet);
    first_rate = &table == tables.data() ? sheet.rate_hz : first_rate;
    std::ranges::move(table.skipped, std::back_inserter(file.contents.skipped));
    std::ranges::move(table.findings, std::back_inserter(sheet.findings));
    file.sheets.push_back(std::move(sheet));
  }
}

RawFile read_delimited(std::string_view text, const std::string& name) {
  std::vector<NumberTable> tables = read_number_tables(text, name);
  if (tables.empty()) {
    throw InputError(fmt::format(
        "{}: {} A recording or an FRF has a sample or a line on each row, and a model has [[mode]] "
        "tables.",
        name, no_numbers_cause(text)));
  }
  RawFile file{{.format = "delimited text"}};
  add_tables(std::move(tables), name, file);
  return file;
}

Label label_of(const Channel& channel) {
  const bool known = channel.quantity != Quantity::unknown;
  const std::string quantity = known ? to_string(channel.quantity) : "signal";
  Label label{
      channel.name.empty() ? quantity : channel.name,
      known && channel.calibrated ? si_unit(dimension_of(channel.quantity)) : "uncalibrated"};
  // A name that would be read as something else gives way to the plain one.
  Sheet trial{.columns = {{.label = split_label(fmt::format("{} ({})", label.name, label.unit)),
                           .values = {0, 2, 1}}}};
  assign_roles(trial);
  const Column& read = trial.columns[0];
  if (!is_plain_text(label.name) || read.label.name != label.name || read.role != Role::signal ||
      read.quantity != channel.quantity || !text_after_along(label.name).empty() ||
      (body_named(label.name) == Body::workpiece && channel.body == Body::tool)) {
    label.name = quantity;
  }
  if (channel.body != body_named(label.name)) {
    label.name += " workpiece";
  }
  if (channel.direction) {
    label.name += " along " + to_string(*channel.direction);
  }
  return label;
}

std::string recording_csv(const Recording& recording) {
  constexpr double kStepsInGap = 100;  // Its true length is not known.
  std::vector<std::string> headings{"time (s)"};
  for (const Channel& channel : recording.channels) {
    const Label label = label_of(channel);
    headings.push_back(fmt::format("{} ({})", label.name, label.unit));
  }
  CsvWriter csv(headings);
  auto gap = recording.gaps.begin();
  double lost = 0;
  for (std::size_t i = 0; i < recording.length(); ++i) {
    for (; gap != recording.gaps.end() && gap->sample <= i; ++gap) {
      lost += i > 0 ? kStepsInGap : 0;
    }
    csv.number(recording.start_s + (static_cast<double>(i) + lost) / recording.rate_hz);
    for (const Channel& channel : recording.channels) {
      csv.number(channel.samples[i]);
    }
    csv.end_row();
  }
  return csv.take();
}

std::string frf_csv(const std::vector<Frf>& frfs) {
  std::vector<Series> table;
  std::size_t rows = 0;
  for (const Frf& frf : frfs) {
    add_series(frf, table);
    rows = std::max(rows, frf.frequency_hz.size());
  }
  CsvWriter csv;
  for (const Series& series : table) {
    csv.text(series.heading);
  }
  csv.end_row();
  for (std::size_t row = 0; row < rows; ++row) {
    for (const Series& series : table) {
      csv.number(row < series.values.size() ? std::optional(series.values[row]) : std::nullopt);
    }
    csv.end_row();
  }
  return csv.take();
}

std::string cutpro_text(const Frf& frf) {
  std::string text;
  for (std::size_t i = 0; i < frf.frequency_hz.size(); ++i) {
    text += fmt::format("{}\t{}\t{}", frf.frequency_hz[i], frf.compliance[i].real(),
                        frf.compliance[i].imag());
    text += i == 0 ? "\tFreq Hz\tReal m/N\tImag m/N" : "";
    text += i == 0 && frf.window_decay_per_s > 0
                ? fmt::format("\t{}{}", kWindowLabel, frf.window_decay_per_s)
                : "";
    text += "\r\n";
  }
  return text;
}

}  // namespace taplobe
