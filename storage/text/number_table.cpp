#include "storage/text/number_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <span>
#include <utility>

#include "base/text.h"
#include "storage/text/cells.h"
#include "storage/text/limits.h"
#include "storage/text/overload_flags.h"
#include "storage/text/side_settings.h"
#include "storage/text/table_layout.h"

namespace taplobe {
namespace {

constexpr double kNoValue = std::numeric_limits<double>::quiet_NaN();
constexpr double kDay = 86400;

/// Past the last column, Rigol oscilloscopes write `tInc = 8e-05s`, or `Increment` over its value.
std::vector<std::string> settings_beside_headings(const std::vector<std::string>& preamble,
                                                  const Layout& layout) {
  std::vector<std::string> lines;
  std::vector<std::string_view> above;
  for (std::size_t r = preamble.size() - std::min<std::size_t>(preamble.size(), 3);
       r < preamble.size() && layout.separator != kBlankSeparator; ++r) {
    const std::vector<std::string_view> cells = split_cells(preamble[r], layout.separator);
    for (std::size_t i = layout.shape.size(); i < cells.size(); ++i) {
      if (cells[i].find('=') != std::string::npos) {
        lines.emplace_back(cells[i]);
      } else if (i < above.size() && number_with_unit(cells[i])) {
        lines.push_back(fmt::format("{}=\"{}\"", above[i], cells[i]));
      }
    }
    above = cells;
  }
  return lines;
}

/// Whether two cells are one number that its own comma has split, as in `Rate: 12,800 Hz`.
bool is_split_number(std::string_view first, std::string_view second, bool after_colon) {
  const std::optional<NumberWithUnit> rest = number_with_unit(second);
  return rest && second[0] != '-' && first.find_first_not_of("0123456789") == std::string::npos &&
         first.end() + 1 == second.begin() && first != rest->number &&
         (after_colon || !rest->unit.empty());
}

/// The values on a line whose key is among `keys`, each with its unit.
std::optional<std::vector<std::string>> values_on(std::string_view line, char separator,
                                                  const std::vector<std::string_view>& keys) {
  const std::size_t end =
      line.find_first_of(std::string(":=\t") + (separator == ' ' ? ',' : separator));
  const std::string whole_key = name_key(line.substr(0, end));
  if (end == std::string::npos || std::ranges::none_of(keys, [&](std::string_view key) {
        return whole_key.starts_with(key);
      })) {
    return std::nullopt;
  }
  std::string head(line.substr(0, end));
  std::string tail(line.substr(end + 1));
  std::erase(head, '"');
  if (std::ranges::count(line.substr(0, end), '"') % 2 == 1) {
    std::erase(tail, '"');  // The quotes enclose the key too.
  }
  const Label key = split_label(head);
  const bool plain_key = std::ranges::count(keys, whole_key) > 0;
  if (!plain_key && std::ranges::count(keys, name_key(key.name)) == 0) {
    return std::nullopt;
  }
  std::vector<std::string_view> cells = split_cells(tail, separator == ' ' ? '\t' : separator);
  std::erase(cells, "");
  if (separator == ',' && cells.size() > 1 &&
      is_split_number(cells[0], cells[1], line[end] != ',')) {
    cells[1] = {cells[0].begin(), cells[1].end()};
    cells.erase(cells.begin());
  }
  std::vector<std::string> values;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    values.emplace_back(cells[i]);
    const std::optional<NumberWithUnit> parts = number_with_unit(cells[i]);
    if (!parts || !parts->unit.empty()) {
      continue;
    }
    const std::string_view next = i + 1 < cells.size() ? unbracketed(cells[i + 1]) : "";
    if (is_unit(next) || (next.find('/') != std::string::npos && !number_with_unit(next))) {
      values.back() += " " + std::string(next);
      ++i;
    } else if (!plain_key && !key.unit.empty()) {
      values.back() += " " + key.unit;
    }
  }
  return values;
}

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

  /// Columns of text that may mark an overload, and whether a plain yes does so.
  void find_flag_columns(const std::vector<std::string>& preamble) {
    flag_columns_.clear();
    for (const std::string& line :
         std::span(preamble).last(std::min<std::size_t>(preamble.size(), 3))) {
      const std::vector<std::string_view> cells = split_cells(line, layout_.separator);
      for (std::size_t i = 1; i < cells.size(); ++i) {
        const bool text = i >= layout_.shape.size() || layout_.shape[i] != 'n';
        const std::string key = text ? name_key(cells[i]) : "";
        if (text &&
            (names_overload(cells[i]) || key.ends_with("status") || key.starts_with("flag"))) {
          flag_columns_[i] = names_overload(cells[i]);
        }
      }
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
    NumberTable table{.separator = layout_.separator,
                      .decimal_mark = layout_.proven_mark,
                      .preamble = std::exchange(words_, {})};
    table.side_lines = settings_beside_headings(table.preamble, layout_);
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
              fmt::format("the {0} in numbers such as {1} is read as a decimal {0}.",
                          layout_.doubtful_cell.find(',') == std::string::npos ? "point" : "comma",
                          layout_.doubtful_cell),
              "If it parts thousands, save the file without it.")
              .about(name_));
    }
    note_what_is_left_out(table);
    find_flag_columns(table.preamble);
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
    for (const auto& [i, yes_counts] : flag_columns_) {
      if (!table.overloaded_row && !is_empty(i) &&
          (yes_counts ? means_yes(cells_[i]) : over_range_mark(cells_[i]).has_value())) {
        table.overloaded_row = rows_;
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
    number = number || is_empty(index) ? number : over_range_mark(cells_[index]);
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
  std::map<std::size_t, bool> flag_columns_;
  std::set<std::size_t> units_from_cells_;  ///< The columns whose heading has no unit.
};

}  // namespace

std::optional<std::string> NumberTable::setting(const std::vector<std::string_view>& keys) const {
  const std::vector<std::string> values = settings(keys);
  return values.empty() ? std::nullopt : std::optional(values.front());
}

std::vector<std::string> NumberTable::settings(const std::vector<std::string_view>& keys) const {
  // A single column of numbers does not show what parts the cells above it.
  const std::string separators = separator + std::string(columns.size() == 1 ? ",;" : "");
  for (const char between : separators) {
    for (const std::vector<std::string>* source : {&preamble, &side_lines}) {
      for (const std::string& line : *source) {
        if (auto values = values_on(line, between, keys); values && !values->empty()) {
          return std::move(*values);
        }
      }
    }
  }
  return {};
}

std::size_t line_of(const std::map<std::size_t, std::size_t>& lines, std::size_t row) {
  const auto& [first_row, line] = *std::prev(lines.upper_bound(row));
  return line + row - first_row;
}

std::vector<NumberTable> read_number_tables(std::string_view text, const std::string& name,
                                            std::size_t lines_before) {
  const std::optional<SideSettings> side = split_side_settings(text);
  text = side ? std::string_view(side->text) : text;
  std::optional<Layout> layout = find_layout(text, name);
  if (!layout) {
    return {};
  }
  std::vector<NumberTable> tables =
      TableReader(text, name, std::move(*layout), lines_before).read();
  if (side && !tables.empty()) {
    NumberTable& table = tables.front();
    table.side_lines = side->lines;
    const std::vector<std::string> sources = table.settings({"source"});
    for (std::size_t k = 0; k < side->time_columns.size(); ++k) {
      if (const std::size_t time = side->time_columns[k]; time + 1 < table.columns.size()) {
        table.columns[time].label.name = "time";
        std::string& channel = table.columns[time + 1].label.name;
        channel = k < sources.size() ? sources[k] : channel;
      }
    }
  }
  return tables;
}

}  // namespace taplobe
