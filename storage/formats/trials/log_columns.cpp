#include "storage/formats/trials/log_columns.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <span>

#include "base/error.h"
#include "base/text.h"
#include "storage/formats/trials/trial_log.h"
#include "storage/text/cells.h"
#include "storage/text/label.h"

namespace taplobe {
namespace {

using Names = std::vector<std::string>;
using Indices = std::vector<std::size_t>;

// A loose name may mean something else: N a cut's number, S seconds, speed the cutting speed.
const Names kSpeed = {"rpm", "spindle speed", "spindle rpm"};
const Names kLooseSpeed = {"spindle", "speed", "n", "s"};
const Names kDepth = {"depth",
                      "axial depth",
                      "depth of cut",
                      "axial depth of cut",
                      "cutting depth",
                      "cut depth",
                      "axial doc",
                      "stepdown",
                      "ap",
                      "doc",
                      "adoc"};
const Names kRadialDepth = {"radial depth", "radial depth of cut",
                            "radial width", "radial width of cut",
                            "radial doc",   "ae",
                            "rdoc",         "stepover",
                            "woc"};
/// Beside a depth, these are the radial depth.
const Names kWidth = {"width of cut", "cut width", "cutting width", "width"};
const Names kLooseDepth = {"b"};
const Names kResult = {"result", "verdict", "outcome", "status", "state", "stability"};
const Names kChatter = {"chatter", "chattered", "unstable"};
const Names kStable = {"stable"};
const Names kFrequency = {"chatter frequency", "chatter freq", "chatter hz",
                          "frequency",         "freq",         "fc"};

struct Detail {
  const char* role;
  LogColumns::Column LogColumns::*column;
  Names names;  ///< The best first.
};

const Detail kDetails[] = {
    {"date", &LogColumns::date, {"date"}},
    {"note", &LogColumns::note, {"note", "notes", "comment", "comments", "remark", "remarks"}},
    {"material",
     &LogColumns::material,
     {"material", "work material", "workpiece material", "alloy"}},
    {"teeth", &LogColumns::teeth, {"teeth", "flutes", "number of teeth"}},
    {"diameter", &LogColumns::diameter, {"tool diameter", "cutter diameter", "diameter"}},
    {"direction", &LogColumns::direction, {"milling direction", "direction"}},
    {"feed_angle", &LogColumns::feed_angle, {"feed angle", "feed direction", "direction"}},
    {"feed", &LogColumns::feed, {"feed per tooth", "fz", "chip load", "feed per rev", "chip feed"}},
    {"coefficient", &LogColumns::coefficient, {"coefficient"}}};

/// Any other heading with one of these words may be what was meant by a column that is read.
struct Rivalry {
  const char* role;
  Names words;
};

const Rivalry kRivalries[] = {
    {"speed", {"rpm", "override"}},
    {"depth", {"depth", "doc", "ap", "axial"}},
    {"radial_depth", {"radial", "width", "ae", "woc", "stepover", "engagement", "immersion"}},
    {"result", {"chatter", "stable", "result", "verdict"}}};

class ColumnChooser {
 public:
  explicit ColumnChooser(const NamedTable& table) : table_(table) {}

  LogColumns choose() && {
    choose_speed();
    choose_depths();
    found_.frequency = first_of(kFrequency, "chatter_frequency");
    choose_results();
    for (const Detail& detail : kDetails) {
      found_.*detail.column = first_of(detail.names, detail.role);
    }
    if ((found_.teeth || found_.radial_depth) && depth_is_width_) {
      found_.findings.push_back(doubt(fmt::format(
          "{} is read as the axial depth, since no other column gives one, though others show "
          "that this is milling.",
          heading(*found_.depth))));
    }
    for (std::size_t i = 0; i < table_.headings().size(); ++i) {
      if (!taken_.contains(i) && is_filled(i)) {
        pass_over(i);
      }
    }
    return std::move(found_);
  }

 private:
  std::string heading(std::size_t column) const { return in_quotes(table_.headings()[column]); }
  std::string unit(std::size_t column) const { return split_label(table_.headings()[column]).unit; }

  template <typename Test>
  bool in_every_row(const Test& holds) const {
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      if (!holds(row)) {
        return false;
      }
    }
    return true;
  }

  bool is_filled(std::size_t column) const {
    return !in_every_row([&](std::size_t row) { return table_.text(row, column).empty(); });
  }

  /// Those that hold anything, if there are such.
  Indices candidates(const Names& names) const {
    Indices all = table_.columns(names);
    if (std::ranges::any_of(all, [&](std::size_t i) { return is_filled(i); })) {
      std::erase_if(all, [&](std::size_t i) { return !is_filled(i); });
    }
    return all;
  }

  /// Whether its numbers are too small for speeds, or rise as row numbers do: by one, or like the
  /// blocks of a program by ten at most from a low start.
  bool counts_rows(std::size_t column) const {
    constexpr double kBlockStep = 10;
    std::vector<double> numbers;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      const std::string_view cell = table_.text(row, column);
      if (cell.find_first_not_of("0123456789") != std::string_view::npos) {
        return false;
      }
      if (const std::optional<double> number = parse_number(cell)) {
        numbers.push_back(*number);
      }
    }
    if (numbers.empty()) {
      return false;
    }
    const double step = numbers.front() < kLeastUsualRpm ? kBlockStep : 1;
    const auto skips = [&](double a, double b) { return b <= a || b > a + step; };
    return std::ranges::max(numbers) < kLeastUsualRpm ||
           (numbers.size() > 1 && std::ranges::adjacent_find(numbers, skips) == numbers.end());
  }

  /// As the same depth does in millimetres and, rounded, in inches.
  bool agree(std::size_t a, std::size_t b, const Dimension& dimension) const {
    try {
      return in_every_row([&](std::size_t row) {
        const double first = table_.quantity(row, a, dimension).value_or(0);
        return std::abs(table_.quantity(row, b, dimension).value_or(0) - first) <= 0.02 * first;
      });
    } catch (const InputError&) {
      return false;
    }
  }

  void take(std::size_t column, const std::string& role) {
    taken_.insert(column);
    found_.used.push_back({role, table_.headings()[column]});
  }

  LogColumns::Column only_of(const Indices& columns, const std::string& role,
                             const Dimension& dimension) {
    if (columns.empty()) {
      return std::nullopt;
    }
    for (const std::size_t other : std::span(columns).subspan(1)) {
      if (!agree(columns.front(), other, dimension)) {
        throw InputError(fmt::format(
            "{}: the columns {} and {} could both be the {}, and they differ. Delete the one that "
            "is not meant, or give it another heading.",
            table_.name(), heading(columns.front()), heading(other), spoken(role)));
      }
      settled_.insert(other);
    }
    take(columns.front(), role);
    return columns.front();
  }

  LogColumns::Column first_of(const Names& names, const std::string& role) {
    Indices ranked;
    for (const std::string& name : names) {
      std::ranges::copy(table_.columns({name}), std::back_inserter(ranked));
    }
    std::erase_if(ranked, [&](std::size_t i) { return !is_filled(i); });
    if (ranked.empty()) {
      return std::nullopt;
    }
    take(ranked.front(), role);
    for (const std::size_t other : ranked) {
      if (role != "note" && role != "direction" && role != "feed_angle") {
        rivals_.emplace(other, role);
      }
    }
    return ranked.front();
  }

  void choose_speed() {
    Indices firm = candidates(kSpeed);
    Indices loose;
    for (const std::size_t column : candidates(kLooseSpeed)) {
      // A heading of one letter is also a unit: N, or s.
      const bool states_unit = !unit(column).empty() && unit(column) != table_.headings()[column];
      if (states_unit && reads_as_speed(unit(column))) {
        firm.push_back(column);
      } else if (!states_unit && !counts_rows(column)) {
        loose.push_back(column);
        rivals_.emplace(column, "speed");
      }
    }
    if (!loose.empty()) {
      std::erase_if(firm, [&](std::size_t i) { return !is_filled(i); });
    }
    std::ranges::sort(firm);
    firm.erase(std::unique(firm.begin(), firm.end()), firm.end());
    found_.speed = only_of(firm.empty() ? loose : firm, "speed", dimension::kSpindleSpeed);
    if (!found_.speed) {
      found_.lacks.emplace_back("no column gives the spindle speed. Head one \"rpm\".");
    }
  }

  static bool reads_as_speed(const std::string& unit) {
    try {
      return parse_quantity("1 " + unit, dimension::kSpindleSpeed) > 0;
    } catch (const InputError&) {
      return false;
    }
  }

  void choose_depths() {
    Indices axial = candidates(kDepth);
    Indices radial = candidates(kRadialDepth);
    const Indices widths = candidates(kWidth);
    const Indices loose = candidates(kLooseDepth);
    if (axial.empty()) {  // A lathe's limit is a width of cut.
      depth_is_width_ = !widths.empty();
      axial = depth_is_width_ ? widths : loose;
    } else {
      radial.insert(radial.end(), widths.begin(), widths.end());
    }
    for (const std::size_t column : loose) {
      rivals_.emplace(column, "depth");
    }
    std::erase_if(radial, [&](std::size_t i) { return !is_filled(i); });
    found_.depth = only_of(axial, "depth", dimension::kLength);
    found_.radial_depth = only_of(radial, "radial_depth", dimension::kLength);
    if (!found_.depth) {
      found_.lacks.emplace_back("no column gives the depth of cut. Head one \"depth_mm\".");
    }
  }

  /// Every one is read, but for such as a status of "done", which never speaks of chatter.
  void choose_results() {
    std::vector<ResultColumn> mute;
    for (const auto& [names, yes] :
         {std::pair{&kResult, std::optional<bool>()}, {&kChatter, true}, {&kStable, false}}) {
      for (const std::size_t column : table_.columns(*names)) {
        const bool speaks = yes ? is_filled(column) : !in_every_row([&](std::size_t row) {
          return !means_chatter(table_.text(row, column));
        });
        if (column != found_.frequency && !unit_ratio(unit(column), "Hz")) {
          (speaks ? found_.results : mute).push_back({column, yes});
        }
      }
    }
    if (found_.results.empty() && !mute.empty()) {
      found_.results = {mute.front()};
    }
    for (const ResultColumn& column : mute) {
      rivals_.emplace(column.index, "result");
    }
    for (const ResultColumn& column : found_.results) {
      take(column.index, "result");
    }
    if (found_.results.empty()) {
      found_.lacks.emplace_back(
          "no column gives the result. Head one \"result\", with stable or chatter in each row.");
    }
  }

  Finding doubt(const std::string& text) const {
    return Finding::caution("column_in_doubt", text,
                            "If that is wrong, remove these cuts, change the headings and import "
                            "the log again.")
        .about(table_.name());
  }

  void pass_over(std::size_t column) {
    found_.passed_over.push_back(table_.headings()[column]);
    const std::vector<std::string> words = words_of(table_.headings()[column]);
    for (const Rivalry& rivalry : kRivalries) {
      if (std::ranges::find_first_of(words, rivalry.words) != words.end()) {
        rivals_.emplace(column, rivalry.role);
      }
    }
    if (!in_every_row(
            [&](std::size_t row) { return !tells_of_chatter(table_.text(row, column)); })) {
      rivals_.emplace(column, "result");
    }
    const auto rival = rivals_.find(column);
    if (rival == rivals_.end() || settled_.contains(column)) {
      return;
    }
    const auto used = std::ranges::find(found_.used, rival->second, &UsedColumn::role);
    found_.findings.push_back(doubt(fmt::format(
        "The column {} could be the {}, but {}.", heading(column), spoken(rival->second),
        used != found_.used.end() ? in_quotes(used->heading) + " is read instead"
                                  : "is not read")));
  }

  const NamedTable& table_;
  LogColumns found_;
  std::set<std::size_t> taken_;
  std::set<std::size_t> settled_;              ///< They only repeat a column that is read.
  std::map<std::size_t, std::string> rivals_;  ///< With the role that each might have.
  bool depth_is_width_ = false;
};

}  // namespace

Names log_headings() {
  Names all;
  for (const Names* names : {&kSpeed, &kLooseSpeed, &kDepth, &kWidth, &kLooseDepth, &kRadialDepth,
                             &kResult, &kChatter, &kStable, &kFrequency}) {
    all.insert(all.end(), names->begin(), names->end());
  }
  return all;
}

LogColumns log_columns(const NamedTable& table) { return ColumnChooser(table).choose(); }

std::string spoken(std::string role) {
  std::ranges::replace(role, '_', ' ');
  return role;
}

bool tells_of_chatter(std::string_view remark) {
  bool denied = false;
  for (const std::string& word : words_of(remark)) {
    denied = denied || among(word, {"no", "not", "without"});
    if (!denied && (word.starts_with("chatter") || word == "unstable")) {
      return true;
    }
  }
  return false;
}

bool says_nothing(std::string_view cell) { return among(cell, {"", "-", "n/a", "na", "?"}); }

}  // namespace taplobe
