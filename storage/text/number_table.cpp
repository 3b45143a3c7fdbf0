#include "storage/text/number_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include "base/text.h"
#include "storage/text/cells.h"
#include "storage/text/limits.h"
#include "storage/text/table_layout.h"

namespace taplobe {
namespace {

constexpr double kNoValue = std::numeric_limits<double>::quiet_NaN();
constexpr double kDay = 86400;

/// Gathers the rows of a text whose layout is known.
class TableReader {
 public:
  TableReader(std::string_view text, const std::string& name, Layout layout,
              std::size_t lines_before)
      : lines_(text, name, lines_before),
        name_(name),
        layout_(std::move(layout)),
        key_column_(layout_.shape.find_first_of("nc")),
        values_left_(std::min(kMaxValues, 2 * text.size() + kMaxColumns)),
        ends_mid_line_(!text.ends_with('\n')) {
    layout_.first_line += lines_before;
    if (layout_.shape.size() > kMaxColumns) {
      throw InputError(
          fmt::format("{}: it has more than the limit of {} columns. Save each signal "
                      "as a column, one sample a row.",
                      name, kMaxColumns));
    }
  }

  std::vector<NumberTable> read() {
    while (const std::optional<std::string_view> row = lines_.next_row(layout_.separator)) {
      split_cells(*row, layout_.separator, cells_);
      if (lines_.number() < layout_.first_line) {
        words_.emplace_back(*row);
      } else if (!add_row() && !is_comment(*row) &&
                 !std::ranges::all_of(cells_, &std::string_view::empty)) {
        set_aside(*row);
      }
    }
    if (!words_.empty() && !tables_.empty()) {
      tables_.back().skipped.push_back(fmt::format("The text after the numbers, from line {}: {}.",
                                                   words_line_, in_quotes(trimmed(words_[0]))));
    }
    return std::move(tables_);
  }

 private:
  std::optional<double> value(std::size_t column) const {
    if (column >= cells_.size()) {
      return std::nullopt;
    }
    return layout_.shape[column] == 'c'
               ? clock_seconds(cells_[column])
               : cell_number(cells_[column], layout_.decimal_marks[column]);
  }

  /// The cell's parts, if it is a number with a unit after it.
  std::optional<NumberWithUnit> with_own_unit(std::size_t column) const {
    std::optional<NumberWithUnit> parts =
        is_empty(column) ? std::nullopt : number_with_unit(cells_[column]);
    return parts && (unit_ratios_.contains({column, parts->unit}) || is_unit(parts->unit))
               ? parts
               : std::nullopt;
  }

  /// Such a cell's value in the column's unit, which the first cell gives if the heading does not.
  std::optional<double> converted_value(NumberColumn& column, std::size_t index) {
    const std::optional<NumberWithUnit> parts = with_own_unit(index);
    if (!parts) {
      return std::nullopt;
    }
    const auto [ratio, first] = unit_ratios_.try_emplace({index, parts->unit});
    if (first) {
      const bool unstated = !is_unit(column.label.unit);
      if (unstated && parts->unit != "%" &&
          std::ranges::none_of(column.values, [](double x) { return std::abs(x) > 0; })) {
        column.label.unit = parts->unit;
        units_from_cells_.insert(index);
      }
      ratio->second =
          unstated && parts->unit == "%" ? 0.01 : unit_ratio(parts->unit, column.label.unit);
    }
    const std::optional<double> number = cell_number(parts->number, layout_.decimal_marks[index]);
    return number && ratio->second ? std::optional(*number * *ratio->second) : std::nullopt;
  }

  bool is_empty(std::size_t column) const {
    return column >= cells_.size() || cells_[column].empty();
  }

  /// A row of numbers has one in its first place, or an empty cell there and a number further on.
  bool holds_numbers(bool keyed) const {
    for (std::size_t i = 0; i < key_column_; ++i) {
      if (layout_.shape[i] == '-' && !is_empty(i)) {
        return false;
      }
    }
    for (std::size_t i = key_column_; !keyed && is_empty(key_column_) && i < layout_.shape.size();
         ++i) {
      keyed = value(i).has_value();
    }
    return keyed;
  }

  void set_aside(std::string_view row) {
    words_line_ = words_.empty() ? lines_.number() : words_line_;
    if (words_.size() < kMaxHeaderLines) {
      words_.emplace_back(row);
    }
  }

  /// Tells of columns of text, and of a row under the headings that is numbers but for one cell.
  void note_what_is_left_out(NumberTable& table) const {
    const std::size_t width = table.columns.size();
    for (std::size_t i = 0; i < std::min(cells_.size(), std::max(width, layout_.headed_columns));
         ++i) {
      if (cells_[i].empty() || (i < width && layout_.shape[i] != 't')) {
        continue;
      }
      if (i < width && is_unit(table.columns[i].label.unit) &&
          cell_number(cells_[i].substr(0, cells_[i].find(' ')), '.')) {
        lines_.fail(in_quotes(cells_[i]) +
                    " is not a plain number. Keep the unit in the heading alone.");
      }
      table.skipped.push_back(
          fmt::format("Column {}, which holds text such as {}.", i + 1, in_quotes(cells_[i])));
    }
    const std::string above = table.preamble.empty() ? "" : table.preamble.back();
    const std::vector<std::string_view> cells = split_cells(above, layout_.separator);
    if (width > key_column_ + 1 && cells.size() >= width && cell_number(cells[width - 1], '.') &&
        !table.columns.back().label.name.empty()) {
      table.findings.push_back(Finding::note(
          "rows_left_out", fmt::format("{}, line {}: {} is not a row of numbers, and is left out.",
                                       name_, lines_.number() - 1, in_quotes(above))));
    }
  }

  void start_table() {
    const auto repeats = [&](const std::string& line) {
      return std::ranges::find(tables_[0].preamble, line) != tables_[0].preamble.end();
    };
    if (!tables_.empty() && !std::ranges::any_of(words_, repeats)) {
      throw InputError(
          fmt::format("{}, line {}: {} stands among the rows of numbers. Mend or "
                      "remove that line.",
                      name_, words_line_, in_quotes(trimmed(words_[0]))));
    }
    if (tables_.size() * layout_.shape.size() >= kMaxFunctions) {
      lines_.fail(
          fmt::format("its tables hold more than the limit of {} columns in all. Split the file.",
                      kMaxFunctions));
    }
    NumberTable table{.separator = layout_.separator, .preamble = std::exchange(words_, {})};
    for (Label& label : find_labels(table.preamble, layout_)) {
      table.columns.push_back({.label = std::move(label)});
    }
    for (std::size_t i = layout_.shape.size(); i < cells_.size(); ++i) {
      table.first_row_words.append(cells_[i]).append(" ");
    }
    if (!layout_.doubtful_cell.empty()) {
      table.findings.push_back(
          Finding::caution(
              "decimal_comma",
              fmt::format("the comma in numbers such as {} is read as a decimal comma.",
                          layout_.doubtful_cell),
              "If it parts thousands, save the file without it.")
              .about(name_));
    }
    note_what_is_left_out(table);
    if (tables_.empty()) {
      const auto rows = static_cast<std::size_t>(1 + std::ranges::count(lines_.rest(), '\n'));
      for (std::size_t i = 0; i < table.columns.size(); ++i) {
        const bool numbers = layout_.shape[i] == 'n' || layout_.shape[i] == 'c';
        table.columns[i].values.reserve(
            numbers ? std::min(rows + 1, values_left_ / table.columns.size()) : 0);
      }
    }
    tables_.push_back(std::move(table));
    rows_ = 0;
    unit_ratios_.clear();
    units_from_cells_.clear();
  }

  bool add_row() {
    const std::optional<double> key = value(key_column_);
    if (!holds_numbers(key || with_own_unit(key_column_))) {
      return false;
    }
    if (tables_.empty() || !words_.empty()) {
      start_table();
    }
    NumberTable& table = tables_.back();
    const std::size_t width = layout_.shape.size();
    if (ends_mid_line_ && lines_.rest().empty() && rows_ > 0 && is_cut_short()) {
      table.findings.push_back(Finding::note(
          "rows_left_out",
          fmt::format("{}, line {}: the file ends in mid-row, so that row is left out.", name_,
                      lines_.number())));
      return true;
    }
    if (values_left_ < width) {
      lines_.fail(
          fmt::format("the table is mostly empty cells, or past the limit of {} values. Save fewer "
                      "columns or rows.",
                      kMaxValues));
    }
    values_left_ -= width;
    if (rows_ == 0 || lines_.number() != last_line_ + 1) {
      table.lines[rows_] = lines_.number();
    }
    last_line_ = lines_.number();
    for (std::size_t i = key_column_; i < width; ++i) {
      if (layout_.shape[i] == 'n' || layout_.shape[i] == 'c') {
        add_cell(table.columns[i], i, i == key_column_ ? key : value(i));
      }
    }
    if (cells_.size() > width && layout_.headed_columns <= width &&
        cell_number(cells_[width], '.')) {
      lines_.fail("this row has more numbers than the rows above it. Mend or remove it.");
    }
    ++rows_;
    return true;
  }

  /// A logger that was stopped leaves a last row with cells missing, or with half a number.
  bool is_cut_short() const {
    const std::size_t last = layout_.shape.size() - 1;
    return !value(last) && !with_own_unit(last) && !tables_.back().columns[last].values.empty() &&
           std::isfinite(tables_.back().columns[last].values.back());
  }

  void add_cell(NumberColumn& column, std::size_t index, std::optional<double> number) {
    const bool lacks_unit = number && *number != 0 && units_from_cells_.contains(index);
    number = number ? number : converted_value(column, index);
    if ((lacks_unit || (!number && !is_empty(index))) && column.fault.empty()) {
      column.fault = fmt::format(
          "{}, line {}, column {}: {} is not {}. Mend or remove that row.", name_, lines_.number(),
          index + 1, in_quotes(cells_[index]),
          lacks_unit || with_own_unit(index) ? "in the unit of its column" : "a number");
    }
    if (number && layout_.shape[index] == 'c' && rows_ > 0 && std::isfinite(column.values.back())) {
      *number += kDay * std::round((column.values.back() - *number) / kDay);  // Past midnight.
    }
    column.values.push_back(number.value_or(kNoValue));
  }

  Lines lines_;
  std::string name_;
  Layout layout_;
  std::size_t key_column_;  ///< The first that holds numbers.
  std::size_t values_left_;
  bool ends_mid_line_;

  std::vector<NumberTable> tables_;
  std::vector<std::string_view> cells_;
  std::vector<std::string> words_;  ///< Lines of text since the last row of numbers.
  std::size_t words_line_ = 0;
  std::size_t rows_ = 0;
  std::size_t last_line_ = 0;
  std::map<std::pair<std::size_t, std::string_view>, std::optional<double>> unit_ratios_;
  std::set<std::size_t> units_from_cells_;  ///< The columns whose heading has no unit.
};

}  // namespace

std::optional<std::string> NumberTable::setting(const std::vector<std::string_view>& keys) const {
  for (const std::string& line : preamble) {
    std::string text = line;
    std::erase(text, '"');
    const std::size_t end =
        text.find_first_of(std::string(":=\t") + (separator == ' ' ? ',' : separator));
    const std::string whole_key = name_key(text.substr(0, end));
    if (end == std::string::npos || std::ranges::none_of(keys, [&](std::string_view key) {
          return whole_key.starts_with(key);
        })) {
      continue;
    }
    const Label key = split_label(text.substr(0, end));
    if (std::ranges::find(keys, name_key(key.name)) == keys.end()) {
      continue;
    }
    std::vector<std::string_view> cells =
        split_cells(std::string_view(text).substr(end + 1), separator == ' ' ? '\t' : separator);
    std::erase(cells, "");
    if (cells.empty()) {
      return "";
    }
    const std::string_view unit = cells.size() > 1 && is_unit(cells[1]) ? cells[1] : key.unit;
    return std::string(cells[0]) +
           (cell_number(cells[0], '.') && !unit.empty() ? " " + std::string(unit) : "");
  }
  return std::nullopt;
}

std::size_t line_of(const std::map<std::size_t, std::size_t>& lines, std::size_t row) {
  const auto& [first_row, line] = *std::prev(lines.upper_bound(row));
  return line + row - first_row;
}

std::vector<NumberTable> read_number_tables(std::string_view text, const std::string& name,
                                            std::size_t lines_before) {
  std::optional<Layout> layout = find_layout(text, name);
  return layout ? TableReader(text, name, std::move(*layout), lines_before).read()
                : std::vector<NumberTable>{};
}

}  // namespace taplobe
