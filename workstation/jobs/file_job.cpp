#include "workstation/jobs/file_job.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "base/text.h"
#include "storage/disk.h"
#include "storage/formats/functions.h"
#include "storage/formats/sheet/scales.h"
#include "storage/formats/write_file.h"
#include "workstation/report/views/fit_view.h"

namespace taplobe {
namespace {

/// Gives the functions the numbers that they have in the whole file, also when some were chosen.
class FunctionNumbers {
 public:
  explicit FunctionNumbers(const std::string& chosen) {
    if (!chosen.empty()) {
      chosen_ = parse_function_numbers(chosen);
    }
  }

  std::size_t next() { return last_ = chosen_.empty() ? last_ + 1 : *chosen_.upper_bound(last_); }

 private:
  std::set<std::size_t> chosen_;
  std::size_t last_ = 0;
};

Json describe_frfs(const std::vector<Frf>& frfs, FunctionNumbers& numbers,
                   std::vector<Block>& answer) {
  Json list = Json::array();
  Table table{{"Function", "FRF", "Axes", "Lines", "From (Hz)", "To (Hz)", "Measured as",
               "Coherence", "Window (1/s)"}};
  for (const Frf& frf : frfs) {
    const std::size_t number = numbers.next();
    const std::optional<std::string> axes =
        frf.axes_known ? std::optional(to_string(frf.axes)) : std::nullopt;
    list.push(Json::object(
        {{"function", number},
         {"name", frf.name},
         {"calibrated", true},
         {"unit", "m/N"},
         {"axes", axes},
         {"lines", frf.frequency_hz.size()},
         {"range_hz", Json::array({frf.frequency_hz.front(), frf.frequency_hz.back()})},
         {"band_hz", frf.band.empty() ? Json() : Json::array({frf.band.low_hz, frf.band.high_hz})},
         {"measured_as", to_string(frf.measured_as)},
         {"has_coherence", !frf.coherence.empty()},
         {"window_decay_per_s", frf.window_decay_per_s}}));
    table.rows.push_back(
        {std::to_string(number), frf.name, axes.value_or("not stated"),
         std::to_string(frf.frequency_hz.size()), fmt::format("{:.6g}", frf.frequency_hz.front()),
         fmt::format("{:.6g}", frf.frequency_hz.back()), to_string(frf.measured_as),
         frf.coherence.empty() ? "no" : "yes", fmt::format("{:.4g}", frf.window_decay_per_s)});
  }
  if (!frfs.empty()) {
    answer.emplace_back(std::move(table));
  }
  return list;
}

Json describe_recording(const Recording& recording, FunctionNumbers& numbers,
                        std::vector<Block>& answer) {
  const double duration_s = static_cast<double>(recording.length()) / recording.rate_hz;
  answer.emplace_back(Paragraph{fmt::format(
      "{}: {} samples at {:.8g} Hz, {:.5g} s{}.", recording.name, recording.length(),
      recording.rate_hz, duration_s,
      recording.gaps.empty() ? "" : fmt::format(", in {} runs", recording.gaps.size() + 1))});
  Json channels = Json::array();
  Table table{
      {"Function", "Channel", "Quantity", "Unit", "Direction", "First", "Least", "Greatest"}};
  for (const Channel& channel : recording.channels) {
    const std::size_t number = numbers.next();
    const bool in_si = channel.calibrated && channel.quantity != Quantity::unknown;
    const std::optional<std::string> unit =
        in_si ? std::optional(si_unit(dimension_of(channel.quantity))) : std::nullopt;
    const std::optional<std::string> direction =
        channel.direction ? std::optional(to_string(*channel.direction)) : std::nullopt;
    const std::vector<double> none{0};
    const std::vector<double>& samples = channel.samples.empty() ? none : channel.samples;
    const auto [least, greatest] = std::ranges::minmax(samples);
    channels.push(Json::object({{"function", number},
                                {"name", channel.name},
                                {"quantity", to_string(channel.quantity)},
                                {"unit", unit},
                                {"direction", direction},
                                {"first", samples.front()},
                                {"last", samples.back()},
                                {"least", least},
                                {"greatest", greatest}}));
    table.rows.push_back({std::to_string(number), channel.name, to_string(channel.quantity),
                          unit.value_or("uncalibrated"), direction.value_or("not stated"),
                          fmt::format("{:.6g}", samples.front()), fmt::format("{:.6g}", least),
                          fmt::format("{:.6g}", greatest)});
  }
  answer.emplace_back(std::move(table));
  return Json::object({{"name", recording.name},
                       {"rate_hz", recording.rate_hz},
                       {"samples", recording.length()},
                       {"start_s", recording.start_s},
                       {"duration_s", duration_s},
                       {"gaps", recording.gaps.size()},
                       {"channels", channels}});
}

const StoredColumn* column_used_as(const StoredTable& table, std::string_view use) {
  const auto found = std::ranges::find(table.columns, use, &StoredColumn::use);
  return found != table.columns.end() ? &*found : nullptr;
}

/// FRFs that lack only their calibration, with the numbers that they will have once it is given.
Json uncalibrated_frfs(const std::vector<StoredTable>& tables) {
  Json list = Json::array();
  std::size_t number = 0;
  for (const StoredTable& table : tables) {
    const StoredColumn* lines = column_used_as(table, "frequency");
    const std::string unit = lines != nullptr ? lines->label.unit : "";
    const double hertz = unit.empty() ? 1 : hertz_in(unit).value_or(NAN);
    for (const StoredColumn& column : table.columns) {
      const bool opens =
          column.use == (column_used_as(table, "imag") != nullptr ? "real" : "magnitude");
      if (lines != nullptr && opens) {
        list.push(Json::object(
            {{"function", ++number},
             {"name", table.name},
             {"calibrated", false},
             {"unit", column.label.unit.empty() ? Json() : Json(column.label.unit)},
             {"axes", Json()},
             {"lines", table.rows},
             {"range_hz", Json::array({lines->least * hertz, lines->greatest * hertz})},
             {"band_hz", Json()},
             {"measured_as", to_string(Quantity::unknown)},
             {"has_coherence", column_used_as(table, "coherence") != nullptr},
             {"window_decay_per_s", Json()}}));
      }
    }
  }
  return list;
}

/// Every column as the file has it. Tables that were read are shown only while they are few.
Json describe_tables(const std::vector<StoredTable>& tables, std::vector<Block>& answer) {
  constexpr std::size_t kMostShown = 3;
  const auto text = [](const std::string& word) { return word.empty() ? Json() : Json(word); };
  const auto figure = [](double x) { return std::isnan(x) ? "" : fmt::format("{:.6g}", x); };
  Json list = Json::array();
  for (const StoredTable& stored : tables) {
    Json columns = Json::array();
    Table table{{"Column", "Heading", "Unit", "Read as", "First", "Least", "Greatest"}};
    for (const StoredColumn& column : stored.columns) {
      columns.push(Json::object({{"column", column.number},
                                 {"name", column.label.name},
                                 {"unit", text(column.label.unit)},
                                 {"read_as", text(column.use)},
                                 {"first", column.first},
                                 {"least", column.least},
                                 {"greatest", column.greatest}}));
      table.rows.push_back({std::to_string(column.number), column.label.name,
                            column.label.unit.empty() ? "not stated" : column.label.unit,
                            column.use.empty() ? "passed over" : column.use, figure(column.first),
                            figure(column.least), figure(column.greatest)});
    }
    list.push(Json::object({{"name", stored.name},
                            {"rows", stored.rows},
                            {"columns", columns},
                            {"obstacle", text(stored.obstacle)}}));
    if (!stored.obstacle.empty() || tables.size() <= kMostShown) {
      answer.emplace_back(
          Paragraph{fmt::format("As stored in {}: {} rows.", stored.name, stored.rows)});
      answer.emplace_back(std::move(table));
    }
  }
  return list;
}

bool has_uncalibrated(const Recording& recording) {
  return !std::ranges::all_of(recording.channels, &Channel::calibrated);
}

/// `2 FRFs and a recording`; empty for nothing.
std::string inventory(const FileContents& contents) {
  std::vector<std::string> parts;
  if (const std::size_t count = contents.frfs.size(); count > 0) {
    parts.push_back(count == 1 ? "an FRF" : fmt::format("{} FRFs", count));
  }
  if (const std::size_t count = contents.recordings.size(); count > 0) {
    parts.push_back(count == 1 ? "a recording" : fmt::format("{} recordings", count));
  }
  if (contents.model) {
    parts.emplace_back("a model");
  }
  return parts.empty() ? "" : word_list(parts, "and");
}

Outcome outcome_of_reading(const FileContents& contents, const std::string& title) {
  return {.json = Json::object({{"format", contents.format}, {"skipped", contents.skipped}}),
          .document = {.title = title},
          .findings = contents.findings};
}

void list_skipped(const FileContents& contents, std::vector<Block>& answer) {
  if (!contents.skipped.empty()) {
    answer.emplace_back(Heading{"Skipped"});
  }
  for (const std::string& reason : contents.skipped) {
    answer.emplace_back(Paragraph{reason});
  }
}

}  // namespace

Outcome info_job(const std::filesystem::path& path, const ReadOptions& options,
                 const Display& display) {
  ReadOptions listing = options;
  listing.listing = true;
  const FileContents contents = read_file(path, listing);
  Outcome outcome = outcome_of_reading(contents, path.string());
  std::vector<Block>& answer = outcome.document.answer;
  const std::string held = inventory(contents);
  answer.emplace_back(Paragraph{
      fmt::format("Format: {}. It holds {}.", contents.format,
                  !held.empty()             ? held
                  : contents.tables.empty() ? "no usable FRF, recording or model"
                                            : "numbers that cannot be used as they stand"),
      true});

  FunctionNumbers numbers(contents.frfs.empty() && contents.recordings.empty() ? ""
                                                                               : options.functions);
  outcome.json.set("frfs", held.empty() ? uncalibrated_frfs(contents.tables)
                                        : describe_frfs(contents.frfs, numbers, answer));
  Json recordings = Json::array();
  for (const Recording& recording : contents.recordings) {
    recordings.push(describe_recording(recording, numbers, answer));
  }
  outcome.json.set("recordings", std::move(recordings));
  if (std::ranges::any_of(contents.recordings, has_uncalibrated)) {
    answer.emplace_back(
        Paragraph{"An uncalibrated channel serves to listen to a cut. For a compliance, volts need "
                  "a rig file (--rig); anything else needs its quantity and unit (--columns)."});
  }
  outcome.json.set("model", contents.model ? to_json(*contents.model) : Json());
  if (contents.model) {
    answer.emplace_back(mode_table(*contents.model, display));
    add_findings(outcome.findings, contents.model->findings);
  }
  outcome.json.set("tables", describe_tables(contents.tables, answer));
  list_skipped(contents, answer);
  return outcome;
}

Outcome convert_job(const std::filesystem::path& from, const std::filesystem::path& to,
                    const ReadOptions& options) {
  const FileContents contents = read_file(from, options);
  const std::string held = inventory(contents);
  if (held.empty()) {
    throw InputError(fmt::format("{} holds no FRF, recording or model. {}", from.string(),
                                 contents.skipped.empty() ? "" : contents.skipped.front()));
  }
  Outcome outcome = outcome_of_reading(contents, to.string());
  std::string bytes;
  try {
    bytes = write_contents(contents, to.extension().string(), &outcome.findings);
  } catch (const InputError& error) {
    throw InputError(to.string() + ": " + error.what());
  }
  write_bytes(to, bytes);
  outcome.json.set("output", to.string());
  outcome.document.answer.emplace_back(
      Paragraph{fmt::format("Read {} from {} ({}) and wrote {}.", held, from.string(),
                            contents.format, to.string()),
                true});
  list_skipped(contents, outcome.document.answer);
  return outcome;
}

}  // namespace taplobe
