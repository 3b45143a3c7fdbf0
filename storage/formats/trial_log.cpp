#include "storage/formats/trial_log.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/axes.h"
#include "base/text.h"
#include "storage/text/csv_writer.h"
#include "storage/text/named_table.h"

namespace taplobe {
namespace {

using Names = std::vector<std::string>;

const Names kSpeed = {"rpm", "spindle speed", "spindle rpm", "spindle", "speed", "n", "s"};
const Names kDepth = {"depth",        "axial depth",
                      "depth of cut", "axial depth of cut",
                      "ap",           "doc",
                      "adoc",         "width of cut",
                      "width",        "b"};
const Names kRadialDepth = {"radial depth", "radial depth of cut", "ae", "rdoc", "stepover"};
const Names kResult = {"result", "verdict", "outcome", "status", "state", "stability"};
const Names kChatter = {"chatter", "chattered", "unstable"};
const Names kStable = {"stable"};
const Names kFrequency = {"chatter frequency", "chatter freq", "chatter hz",
                          "frequency",         "freq",         "fc"};
const Names kMaterial = {"material", "work material", "workpiece material", "alloy"};
const Names kTeeth = {"teeth", "flutes", "number of teeth"};
const Names kDiameter = {"tool diameter", "cutter diameter", "diameter"};
const Names kMillingDirection = {"milling direction", "direction"};
const Names kFeedAngle = {"feed angle", "feed direction", "direction"};
const Names kChipLoad = {"feed per tooth", "fz", "chip load", "feed per rev", "chip feed"};
const Names kCoefficient = {"coefficient"};
const Names kDate = {"date"};
const Names kNote = {"note", "notes", "comment", "comments", "remark", "remarks"};

bool among(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, lower_case(word)) != words.end();
}

/// Tries the names in their order, whatever the order of the columns.
std::optional<std::size_t> find_column(const NamedTable& table, const Names& names) {
  for (const std::string& name : names) {
    if (const std::optional<std::size_t> column = table.column({name})) {
      return column;
    }
  }
  return std::nullopt;
}

Names all_names() {
  Names all;
  for (const Names* names :
       {&kSpeed, &kDepth, &kRadialDepth, &kResult, &kChatter, &kStable, &kFrequency}) {
    all.insert(all.end(), names->begin(), names->end());
  }
  return all;
}

class LogReader {
 public:
  LogReader(std::string_view bytes, const std::string& name)
      : table_(bytes, name, all_names()),
        speed_(needed(kSpeed, name, "the spindle speed", "rpm")),
        depth_(needed(kDepth, name, "the depth of cut", "depth_mm")),
        radial_depth_(find_column(table_, kRadialDepth)),
        frequency_(find_column(table_, kFrequency)),
        date_(find_column(table_, kDate)),
        note_(find_column(table_, kNote)) {
    for (const auto& [names, yes] :
         {std::pair{&kResult, std::optional<bool>()}, {&kChatter, true}, {&kStable, false}}) {
      if (const auto column = find_column(table_, *names); column && column != frequency_) {
        result_ = *column;
        yes_is_chatter_ = yes;
        return;
      }
    }
    throw InputError(
        name +
        ": no column gives the result. Head one \"result\", with stable or chatter in each row.");
  }

  std::size_t rows() const { return table_.rows(); }

  /// A shop's log may use these headings for something else, so a cell that cannot be read is left
  /// out, and the first such is named.
  TrialSetUp set_up(std::size_t row, Findings& findings) const {
    const auto number = [&](const Names& names,
                            const Dimension& dimension) -> std::optional<double> {
      try {
        return optional(row, find_column(table_, names), dimension);
      } catch (const InputError& error) {
        if (findings.empty()) {
          findings.push_back(Finding::caution(
              "trial_cell_left_out", std::string(error.what()) + " Such cells were left out."));
        }
        return std::nullopt;
      }
    };
    const auto way = [&](const Names& names) -> std::optional<MillingDirection> {
      const std::string word = text(row, find_column(table_, names));
      if (among(word, {"up", "conventional"})) {
        return MillingDirection::up;
      }
      return among(word, {"down", "climb"}) ? std::optional(MillingDirection::down) : std::nullopt;
    };
    TrialSetUp made{.material = text(row, find_column(table_, kMaterial)),
                    .coefficient_pa = number(kCoefficient, dimension::kPressure),
                    .direction = way(kMillingDirection),
                    .feed_m = number(kChipLoad, dimension::kLength)};
    if (const auto teeth = number(kTeeth, dimension::kRatio); teeth >= 1 && teeth <= 1e3) {
      made.teeth = static_cast<int>(*teeth);
    }
    made.diameter_m = number(kDiameter, dimension::kLength);
    if (const auto axis = parse_direction(lower_case(text(row, find_column(table_, kFeedAngle))))) {
      made.feed_angle_rad =
          axis->z == 0 ? std::optional(std::atan2(axis->y, axis->x)) : std::nullopt;
    } else if (!way(kFeedAngle)) {
      made.feed_angle_rad = number(kFeedAngle, dimension::kAngle);
    }
    return made;
  }

  /// Empty for a cut that is planned but has no result yet.
  std::optional<TrialCut> trial(std::size_t row, Findings& findings) const {
    if (table_.text(row, result_).empty()) {
      return std::nullopt;
    }
    TrialCut trial{.rev_per_s = filled(row, speed_, dimension::kSpindleSpeed),
                   .depth_m = filled(row, depth_, dimension::kLength),
                   .radial_depth_m = optional(row, radial_depth_, dimension::kLength),
                   .chatter = chattered(row),
                   .date = text(row, date_),
                   .note = text(row, note_),
                   .set_up = set_up(row, findings)};
    if (trial.chatter) {
      trial.chatter_hz = optional(row, frequency_, dimension::kFrequency);
      trial.chatter_hz = trial.chatter_hz == 0 ? std::nullopt : trial.chatter_hz;
    }
    try {
      require_usable(trial);
    } catch (const InputError& error) {
      const std::string place = table_.place(row, speed_);
      throw InputError(place.substr(0, place.rfind(", column")) + ": " + error.what());
    }
    return trial;
  }

 private:
  std::size_t needed(const Names& names, const std::string& file, const char* what,
                     const char* heading) const {
    if (const std::optional<std::size_t> column = find_column(table_, names)) {
      return *column;
    }
    throw InputError(fmt::format("{}: no column gives {}. Head one \"{}\".", file, what, heading));
  }

  std::optional<double> optional(std::size_t row, std::optional<std::size_t> column,
                                 const Dimension& dimension) const {
    if (!column || among(table_.text(row, *column), {"-", "n/a", "na", "none", "?"})) {
      return std::nullopt;
    }
    return table_.quantity(row, *column, dimension);
  }

  double filled(std::size_t row, std::size_t column, const Dimension& dimension) const {
    if (const std::optional<double> value = table_.quantity(row, column, dimension)) {
      return *value;
    }
    throw InputError(table_.place(row, column) +
                     ": the cell is empty. Fill it in, or delete the row.");
  }

  std::string text(std::size_t row, std::optional<std::size_t> column) const {
    std::string text(column ? without_formula_guard(table_.text(row, *column)) : "");
    std::ranges::replace_if(
        text, [](char c) { return c == '\n' || c == '\r' || c == '\t'; }, ' ');
    return text;
  }

  bool chattered(std::size_t row) const {
    const std::string_view word = table_.text(row, result_);
    if (const std::optional<bool> chatter = means_chatter(word)) {
      return *chatter;
    }
    const bool yes = among(word, {"1", "1.0", "yes", "y", "true"});
    if (!yes && !among(word, {"0", "0.0", "no", "n", "false"})) {
      throw InputError(fmt::format(
          "{}: {} is no result. Write stable or chatter; leave a doubtful cut's cell empty.",
          table_.place(row, result_), in_quotes(word)));
    }
    if (!yes_is_chatter_) {
      throw InputError(
          fmt::format("{}: {} could mean either result. Write stable or chatter, or head the "
                      "column \"chatter\" or \"stable\".",
                      table_.place(row, result_), in_quotes(word)));
    }
    return yes == *yes_is_chatter_;
  }

  NamedTable table_;
  std::size_t speed_;
  std::size_t depth_;
  std::size_t result_ = 0;
  std::optional<bool> yes_is_chatter_;
  std::optional<std::size_t> radial_depth_;
  std::optional<std::size_t> frequency_;
  std::optional<std::size_t> date_;
  std::optional<std::size_t> note_;
};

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

TrialLog parse_trial_log(std::string_view bytes, const std::string& name) {
  const LogReader reader(bytes, name);
  if (reader.rows() > kMaxTrials) {
    throw InputError(
        fmt::format("{}: it has {} rows, and {} trial cuts are the most. Keep the newest.", name,
                    reader.rows(), kMaxTrials));
  }
  TrialLog log;
  for (std::size_t row = 0; row < reader.rows(); ++row) {
    if (std::optional<TrialCut> trial = reader.trial(row, log.findings)) {
      log.trials.push_back(*std::move(trial));
    }
  }
  if (log.trials.empty()) {
    throw InputError(name + ": no row has a result. Write stable or chatter for each cut.");
  }
  if (log.trials.size() < reader.rows()) {
    log.findings.push_back(Finding::note(
        "rows_left_out", fmt::format("{}: {} of the {} rows have no result and were left out.",
                                     name, reader.rows() - log.trials.size(), reader.rows())));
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
