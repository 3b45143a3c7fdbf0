#include "storage/formats/trials/trial_log.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "base/axes.h"
#include "base/text.h"
#include "storage/formats/trials/log_dates.h"
#include "storage/text/cells.h"
#include "storage/text/csv_writer.h"

namespace taplobe {
namespace {

/// A column's kind of value, and the values that settle whether `12.000` is twelve or twelve
/// thousand. Each range is wide for a shop, yet hardly wider than a factor of 1000.
struct Measure {
  Dimension dimension;
  Plausible usual;
};

const Measure kSpindle{dimension::kSpindleSpeed, {kLeastUsualRpm / 60, 200'000.0 / 60}};
const Measure kCutSize{dimension::kLength, {0, 0.3}};
const Measure kPitch{dimension::kFrequency, {20, 20'000}};
const Measure kForceLaw{dimension::kPressure, {20e6, 20e9}};

class LogReader {
 public:
  LogReader(const NamedTable& table, const LogColumns& columns, Findings& findings)
      : table_(table), columns_(columns), findings_(findings) {}

  /// Leaves out the cuts that are planned but have no result yet.
  std::vector<TrialCut> trials() {
    std::vector<std::string> dates;
    dates.reserve(table_.rows());
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      dates.push_back(text(row, columns_.date));
    }
    dates = iso_dates(std::move(dates));
    std::vector<TrialCut> all;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (table_.overruns(row)) {
        report_once(Finding::caution(
            "trial_cell_left_out",
            line_of(row) +
                " has more cells than there are headings, so its columns may be shifted.",
            "Give every column a heading, and put quotes around a cell that holds a comma."));
      }
      if (const std::optional<bool> chatter = chattered(row)) {
        all.push_back(trial(row, *chatter, dates[row]));
      }
    }
    return all;
  }

 private:
  TrialCut trial(std::size_t row, bool chatter, const std::string& date) {
    TrialCut trial{.rev_per_s = filled(row, *columns_.speed, kSpindle),
                   .depth_m = filled(row, *columns_.depth, kCutSize),
                   .radial_depth_m = optional(row, columns_.radial_depth, kCutSize),
                   .chatter = chatter,
                   .date = date,
                   .note = text(row, columns_.note),
                   .set_up = set_up(row)};
    if (trial.chatter) {
      trial.chatter_hz = optional(row, columns_.frequency, kPitch);
      trial.chatter_hz = trial.chatter_hz == 0 ? std::nullopt : trial.chatter_hz;
    } else {
      doubt_if_chatter_is_told(row);
    }
    try {
      require_usable(trial);
    } catch (const InputError& error) {
      throw InputError(line_of(row) + ": " + error.what());
    }
    return trial;
  }

  /// The result stands, since a note may speak of another cut and a frequency may be a forecast.
  void doubt_if_chatter_is_told(std::size_t row) {
    const std::string frequency = text(row, columns_.frequency);
    const bool has_frequency = frequency.find_first_of("123456789") != std::string::npos &&
                               tells_of_chatter(table_.headings()[*columns_.frequency]);
    if (has_frequency || tells_of_chatter(text(row, columns_.note))) {
      const std::size_t column = has_frequency ? *columns_.frequency : *columns_.note;
      report_once(Finding::caution(
          "results_differ",
          fmt::format(
              "{}: {} suggests chatter, but the cut's result is stable, and it is stored so.",
              table_.place(row, column), in_quotes(text(row, column))),
          "If it chattered, remove these cuts, correct the result and import the log again."));
    }
  }

  /// A shop's log may use these headings for something else, so a cell that cannot be read is left
  /// out, and the first such is named.
  TrialSetUp set_up(std::size_t row) {
    const auto number = [&](LogColumns::Column column,
                            const Measure& measure) -> std::optional<double> {
      try {
        return optional(row, column, measure);
      } catch (const InputError& error) {
        report_once(Finding::caution("trial_cell_left_out",
                                     std::string(error.what()) + " Such cells were left out."));
        return std::nullopt;
      }
    };
    const auto way = [&](LogColumns::Column column) -> std::optional<MillingDirection> {
      const std::string word = text(row, column);
      if (among(word, {"up", "conventional"})) {
        return MillingDirection::up;
      }
      return among(word, {"down", "climb"}) ? std::optional(MillingDirection::down) : std::nullopt;
    };
    TrialSetUp made{.material = text(row, columns_.material),
                    .coefficient_pa = number(columns_.coefficient, kForceLaw),
                    .direction = way(columns_.direction),
                    .feed_m = number(columns_.feed, kCutSize)};
    if (const auto teeth = number(columns_.teeth, {dimension::kRatio, {}});
        teeth >= 1 && teeth <= 1e3) {
      made.teeth = static_cast<int>(*teeth);
    }
    made.diameter_m = number(columns_.diameter, {dimension::kLength, {0, 1}});
    if (const auto axis = parse_direction(lower_case(text(row, columns_.feed_angle)))) {
      made.feed_angle_rad =
          axis->z == 0 ? std::optional(std::atan2(axis->y, axis->x)) : std::nullopt;
    } else if (!way(columns_.feed_angle)) {
      made.feed_angle_rad = number(columns_.feed_angle, {dimension::kAngle, {}});
    }
    return made;
  }

  void report_once(Finding finding) {
    if (reported_.insert(finding.code + finding.mend).second) {
      findings_.push_back(std::move(finding));
    }
  }

  std::string line_of(std::size_t row) const {
    const std::string place = table_.place(row, *columns_.speed);
    return place.substr(0, place.find(", column", table_.name().size()));
  }

  std::optional<double> optional(std::size_t row, LogColumns::Column column,
                                 const Measure& measure) {
    const std::string_view cell = column ? table_.text(row, *column) : "";
    if (says_nothing(cell) || among(cell, {"none"})) {
      return std::nullopt;
    }
    const double value = *table_.quantity(row, *column, measure.dimension, measure.usual);
    if (value <= 0 || (value >= measure.usual.least && value <= measure.usual.most)) {
      return value;
    }
    // The table's other cells may have settled the mark, and yet this one was typed the other way.
    if (const std::optional<NumberWithUnit> parts = number_with_unit(cell);
        parts && reads_two_ways(parts->number)) {
      throw InputError(fmt::format(
          "{}: the mark in {} could part thousands or decimals, and read as in the other cells it "
          "gives no likely value. Write the number without it.",
          table_.place(row, *column), in_quotes(cell)));
    }
    report_once(
        Finding::caution("trial_value_unlikely",
                         fmt::format("{}: {} is an unlikely value, and is stored as written.",
                                     table_.place(row, *column), in_quotes(cell)),
                         "If its unit is another, remove these cuts, state the unit in the heading "
                         "and import the log again."));
    return value;
  }

  double filled(std::size_t row, std::size_t column, const Measure& measure) {
    if (const std::optional<double> value = optional(row, column, measure)) {
      return *value;
    }
    throw InputError(table_.place(row, column) +
                     ": the cell is empty. Fill it in, or delete the row.");
  }

  std::string text(std::size_t row, LogColumns::Column column) const {
    std::string text(column ? without_formula_guard(table_.text(row, *column)) : "");
    std::ranges::replace_if(
        text, [](char c) { return c == '\n' || c == '\r' || c == '\t'; }, ' ');
    return text;
  }

  std::optional<bool> verdict(std::size_t row, const ResultColumn& column) const {
    const std::string_view word = table_.text(row, column.index);
    const bool yes = among(word, {"1", "1.0", "yes", "y", "true"});
    if (!yes && !among(word, {"0", "0.0", "no", "n", "false", "none"})) {
      return means_chatter(word);
    }
    return column.yes_is_chatter ? std::optional(yes == *column.yes_is_chatter) : std::nullopt;
  }

  [[noreturn]] void refuse_result(std::size_t row, const ResultColumn& column) const {
    const std::string_view word = table_.text(row, column.index);
    throw InputError(fmt::format(
        "{}: {} {}", table_.place(row, column.index), in_quotes(word),
        verdict(row, {column.index, true})
            ? "could mean either result. Write stable or chatter, or head the column \"chatter\" "
              "or \"stable\"."
            : "is no result. Write stable or chatter; leave a doubtful cut's cell empty."));
  }

  /// What all the columns of results say. An "OK" may speak of the part, so it yields to chatter in
  /// a column that is kept for that; any other conflict is refused.
  std::optional<bool> chattered(std::size_t row) {
    const ResultColumn* chatter = nullptr;
    const ResultColumn* unread = nullptr;
    std::vector<const ResultColumn*> stable;
    for (const ResultColumn& column : columns_.results) {
      if (const std::optional<bool> said = verdict(row, column); !said) {
        unread = says_nothing(table_.text(row, column.index)) ? unread : &column;
      } else if (*said) {
        chatter = &column;
      } else {
        stable.push_back(&column);
      }
    }
    if (chatter == nullptr) {
      if (unread != nullptr) {
        refuse_result(row, *unread);
      }
      return stable.empty() ? std::nullopt : std::optional(false);
    }
    const auto says = [&](const ResultColumn* column) {
      return fmt::format("{} says {}", in_quotes(table_.headings()[column->index]),
                         in_quotes(table_.text(row, column->index)));
    };
    for (const ResultColumn* column : stable) {
      const std::string conflict =
          fmt::format("{}: {}, but {}.", line_of(row), says(column), says(chatter));
      if (!chatter->yes_is_chatter || !among(table_.text(row, column->index), {"ok", "good"})) {
        throw InputError(conflict + " Correct one of them, or leave it empty.");
      }
      report_once(Finding::caution("results_differ", conflict + " Such cuts count as chatter."));
    }
    return true;
  }

  const NamedTable& table_;
  const LogColumns& columns_;
  Findings& findings_;
  std::set<std::string> reported_;  ///< A code and its mend tell the kinds of doubt apart.
};

std::string quoted_list(std::vector<std::string> names) {
  std::ranges::transform(names, names.begin(), in_quotes);
  return word_list(names, "and");
}

void read_sheet(const NamedTable& table, const LogColumns& columns, TrialLog& log) {
  const std::vector<TrialCut> trials = LogReader(table, columns, log.findings).trials();
  log.trials.insert(log.trials.end(), trials.begin(), trials.end());
  log.sheets.push_back({table.name(), trials.size(), columns.used, columns.passed_over});
  add_findings(log.findings, columns.findings);
  if (!columns.passed_over.empty()) {
    log.findings.push_back(
        Finding::note("columns_passed_over",
                      "Columns that were not read: " + quoted_list(columns.passed_over) + ".")
            .about(table.name()));
  }
  if (trials.size() < table.rows()) {
    log.findings.push_back(Finding::note(
        "rows_left_out", fmt::format("{}: {} of the {} rows have no result and were left out.",
                                     table.name(), table.rows() - trials.size(), table.rows())));
  }
}

void keep_sheet(NamedSheets& all, const std::string& name, const std::string& wanted) {
  const std::string ending = lower_case(", sheet " + in_quotes(wanted));
  std::erase_if(all.tables, [&](const NamedTable& table) {
    return !lower_case(table.name()).ends_with(ending);
  });
  all.passed_over.clear();
  if (all.tables.empty()) {
    throw InputError(fmt::format(
        "{}: it is no workbook of several sheets with a log on one called {}. Check the sheet's "
        "name, or name none.",
        name, in_quotes(wanted)));
  }
}

}  // namespace

std::optional<bool> means_chatter(std::string_view word) {
  if (among(word, {"chatter", "chatters", "chattered", "unstable", "bad"})) {
    return true;
  }
  if (among(word, {"stable", "no chatter", "ok", "good", "quiet"})) {
    return false;
  }
  return std::nullopt;
}

TrialLog parse_trial_log(std::string_view bytes, const std::string& name,
                         const std::optional<std::string>& only_sheet) {
  NamedSheets all = NamedTable::of_every_sheet(bytes, name, log_headings());
  if (only_sheet) {
    keep_sheet(all, name, *only_sheet);
  }
  TrialLog log{.findings = all.findings};
  std::size_t rows = 0;
  std::vector<std::string> best_lacks;
  for (const NamedTable& table : all.tables) {
    const LogColumns columns = log_columns(table);
    if (!columns.lacks.empty()) {
      const std::string lack = table.name() + ": " + columns.lacks.front();
      // One that lacks a single column is a log with a heading that is not known.
      log.findings.push_back(
          columns.lacks.size() == 1
              ? Finding::caution("sheet_left_out", "Not read: " + lack)
              : Finding::note("sheets_passed_over", table.name() + " holds no log."));
      if (best_lacks.empty() || columns.lacks.size() < best_lacks.size()) {
        best_lacks = columns.lacks;
        best_lacks.front() = lack;
      }
      continue;
    }
    if ((rows += table.rows()) > kMaxTrials) {
      throw InputError(
          fmt::format("{}: it has {} rows, and {} trial cuts are the most. Keep the newest.", name,
                      rows, kMaxTrials));
    }
    read_sheet(table, columns, log);
  }
  if (log.sheets.empty()) {
    throw InputError(best_lacks.front());
  }
  if (log.trials.empty()) {
    throw InputError(name + ": no row has a result. Write stable or chatter for each cut.");
  }
  if (!all.passed_over.empty()) {
    log.findings.push_back(Finding::note(
        "sheets_passed_over", fmt::format("{}: sheets that are hidden or hold no log: {}.", name,
                                          quoted_list(all.passed_over))));
  }
  return log;
}

std::string to_csv(std::span<const TrialCut> trials) {
  constexpr int kDigits = 12;
  CsvWriter csv({"rpm", "depth_mm", "radial_depth_mm", "result", "chatter_frequency_hz", "date",
                 "note", "material", "teeth", "diameter_mm", "direction", "feed_angle_deg",
                 "chip_feed_mm", "coefficient_mpa"});
  for (const TrialCut& trial : trials) {
    csv.number(60 * trial.rev_per_s, kDigits).number(1e3 * trial.depth_m, kDigits);
    csv.number(trial.radial_depth_m ? std::optional(1e3 * *trial.radial_depth_m) : std::nullopt,
               kDigits);
    csv.text(trial.chatter ? "chatter" : "stable").number(trial.chatter_hz, kDigits);
    csv.text(trial.date).text(trial.note);
    const TrialSetUp& made = trial.set_up;
    const auto add = [&](std::optional<double> si, double unit) {
      csv.number(si ? std::optional(*si / unit) : std::nullopt, kDigits);
    };
    csv.text(made.material);
    add(made.teeth, 1);
    add(made.diameter_m, kMillimetre);
    csv.text(!made.direction ? "" : made.direction == MillingDirection::up ? "up" : "down");
    add(made.feed_angle_rad, kDegree);
    add(made.feed_m, kMillimetre);
    add(made.coefficient_pa, 1e6);
    csv.end_row();
  }
  return csv.take();
}

}  // namespace taplobe
