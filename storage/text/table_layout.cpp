#include "storage/text/table_layout.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "base/text.h"
#include "storage/text/cells.h"
#include "storage/text/limits.h"

namespace taplobe {
namespace {

constexpr std::string_view kSeparators = "\t;,| ";
constexpr std::size_t kSampleBytes = std::size_t{1} << 19;

struct SampleRow {
  std::size_t line = 0;
  std::vector<std::string_view> cells;
  std::string shape;  ///< As Layout::shape.
  double weight = 0;  ///< How much it looks like a row of a table of numbers.
};

bool holds_number(char kind) { return kind == 'n' || kind == 'c'; }

/// A row that opens with text counts little, since settings look like that. So does one whose
/// text still holds a separator.
double weight_of(const SampleRow& row) {
  const auto numbers = static_cast<double>(std::ranges::count_if(row.shape, holds_number));
  double weight = numbers / static_cast<double>(1 + std::ranges::count(row.shape, 't'));
  for (std::size_t i = 0; i < row.shape.size(); ++i) {
    if (row.shape[i] == 't') {
      weight *= i == row.shape.find_first_not_of('-') ? 0.02 : 1;
      weight *= std::ranges::count_if(row.cells[i], [](char c) { return c == ',' || c == ';'; }) > 1
                    ? 0.02
                    : 1;
    }
  }
  return weight;
}

/// The cell's kind, as in Layout::shape. A number loses the unit that follows it.
char kind_of(std::string_view& cell) {
  if (cell.empty() || cell_number(cell, '.')) {
    return cell.empty() ? '-' : 'n';
  }
  if (clock_seconds(cell)) {
    return 'c';
  }
  const std::optional<NumberWithUnit> parts = number_with_unit(cell);
  if (!parts || parts->unit.find_first_of(",;\t") != std::string::npos || !is_unit(parts->unit)) {
    return 't';
  }
  cell = cell.substr(0, parts->number.size());
  return 'n';
}

std::vector<SampleRow> sample_rows(std::string_view text, const std::string& name, char separator) {
  std::vector<SampleRow> rows;
  Lines lines(text, name);
  while (lines.number() < kMaxHeaderLines + 10 &&
         text.size() - lines.rest().size() < kSampleBytes) {
    SampleRow row{.line = lines.number() + 1};
    const std::optional<std::string_view> line = lines.next_row(separator);
    if (!line) {
      break;
    }
    row.cells = split_cells(is_comment(*line) ? "" : *line, separator);
    for (std::string_view& cell : row.cells) {
      row.shape += kind_of(cell);
    }
    row.weight = weight_of(row);
    if (row.shape.find_first_not_of('-') != std::string::npos) {
      row.shape.erase(row.shape.find_last_of("nc") + 1);
      rows.push_back(std::move(row));
    }
  }
  return rows;
}

bool is_sampled_whole(std::string_view text) {
  return text.size() < kSampleBytes &&
         static_cast<std::size_t>(std::ranges::count(text, '\n')) <= kMaxHeaderLines + 10;
}

/// Whether rows that open with a word go on past the sample, and give way to plain numbers.
bool saw_only_settings(std::string_view text, const std::string& name, const Layout& layout) {
  if (!layout.shape.starts_with('t') || is_sampled_whole(text)) {
    return false;
  }
  text = trimmed(text);
  const std::vector<SampleRow> last =
      sample_rows(text.substr(text.rfind('\n') + 1), name, layout.separator);
  return !last.empty() && last[0].shape.find_first_of("nc") == 0;
}

/// The shape with the greatest weight of rows, and that weight.
std::pair<std::string, double> commonest_shape(const std::vector<SampleRow>& rows) {
  std::map<std::string, double> scores;
  for (const SampleRow& row : rows) {
    scores[row.shape] += row.weight;
  }
  const auto best = std::ranges::max_element(scores, {}, [](const auto& s) { return s.second; });
  return best == scores.end() ? std::pair<std::string, double>{}
                              : std::pair(best->first, best->second);
}

/// Whether a row opens as the shape does, and has numbers in at least half of their places.
bool resembles(const SampleRow& row, const std::string& shape) {
  const std::size_t first = shape.find_first_of("nc");
  std::ptrdiff_t shared = 0;
  for (std::size_t i = 0; i < std::min(shape.size(), row.shape.size()); ++i) {
    shared += holds_number(shape[i]) && holds_number(row.shape[i]) ? 1 : 0;
  }
  return row.shape.compare(0, first + 1, shape, 0, first + 1) == 0 &&
         2 * shared >= std::ranges::count_if(shape, holds_number);
}

/// `0,042` is one number if the heading is one cell, or if no integer would be written so.
bool is_one_column_with_commas(const std::vector<SampleRow>& rows, std::size_t first) {
  bool proven = first > 0 && rows[first - 1].cells.size() == 1;
  for (std::size_t i = first; i < rows.size(); ++i) {
    const std::vector<std::string_view>& cells = rows[i].cells;
    if (rows[i].shape == "nn") {
      if (cells[0].find('.') != std::string::npos || cells[1].find('.') != std::string::npos ||
          cells[1].starts_with('-') || cells[0].end() + 1 != cells[1].begin()) {
        return false;
      }
      proven = proven || cells[0] == "-0" || (cells[1].size() > 1 && cells[1].starts_with('0'));
    }
  }
  return proven;
}

/// Widens the shape to cells that the rows fill only now and then, and finds the decimal marks.
void survey_columns(const std::vector<SampleRow>& rows, std::size_t first, Layout& layout) {
  const std::string usual = layout.shape;
  std::vector<int> commas(
      usual.size());  // Cells that prove a comma, less those that prove a point.
  for (std::size_t r = first; r < rows.size(); ++r) {
    const SampleRow& row = rows[r];
    for (std::size_t i = 0; i < row.shape.size() && (i > 0 || resembles(row, usual)); ++i) {
      if (row.shape[i] != 'n' ||
          (r > first && i >= std::max(layout.shape.size(), layout.headed_columns))) {
        continue;
      }
      layout.shape.resize(std::max(layout.shape.size(), i + 1), '-');
      commas.resize(layout.shape.size());
      layout.shape[i] = layout.shape[i] == '-' ? 'n' : layout.shape[i];
      const char mark = proven_decimal_mark(row.cells[i]);
      commas[i] += mark == ',' ? 1 : mark == '.' ? -1 : 0;
      // A point is in doubt only among semicolons, which go with decimal commas.
      if (reads_two_ways(row.cells[i]) &&
          (layout.separator == ';' || row.cells[i].find(',') != std::string::npos) &&
          layout.doubtful_cell.find(',') == std::string::npos) {
        layout.doubtful_cell = row.cells[i];
      }
    }
  }
  int overall = 0;
  for (const int count : commas) {
    overall += count;
  }
  if (overall != 0) {
    layout.doubtful_cell.clear();
  }
  const bool comma = overall > 0 || layout.doubtful_cell.find(',') != std::string::npos;
  layout.proven_mark = overall > 0 ? ',' : overall < 0 ? '.' : '\0';
  for (const int count : commas) {
    layout.decimal_marks += count > 0 || (count == 0 && comma) ? ',' : '.';
  }
}

/// Headings parted by blanks may hold blanks too: joins each unit to the name before it.
std::vector<std::string> joined_headings(std::string_view line, bool bare_units) {
  std::vector<std::string> headings;
  for (const std::string_view word : split_cells(line, kBlankSeparator)) {
    const bool unit = word.find_first_of("([") == 0 || (bare_units && is_unit(word));
    if (unit && !headings.empty()) {
      headings.back().append(" ").append(word);
    } else {
      headings.emplace_back(word);
    }
  }
  return headings;
}

/// The line's cells if they can head the layout's columns; else none.
std::vector<std::string> heading_cells(std::string_view line, const Layout& layout) {
  if (is_comment(line)) {
    line = trimmed(line);
    line.remove_prefix(std::min(line.find_first_not_of("#%/; "), line.size()));
    line = line.empty() || line[0] != layout.separator
               ? line
               : std::string_view(line.data() - 1, line.size() + 1);
  }
  const auto cells_by = [](std::string_view text, char separator) {
    const std::vector<std::string_view> cells = split_cells(text, separator);
    return std::vector<std::string>(cells.begin(), cells.end());
  };
  const std::size_t width = layout.shape.size();
  std::vector<std::string> cells = cells_by(line, layout.separator);
  if (cells.size() < width || (layout.separator == kBlankSeparator && cells.size() > width)) {
    std::string aligned(trimmed(line));
    for (std::size_t at = aligned.find("  "); at != std::string::npos;
         at = aligned.find("  ", at)) {
      aligned.replace(at, aligned.find_first_not_of(' ', at) - at, "\t");
    }
    cells.clear();
    for (const std::vector<std::string>& other :
         {cells_by(aligned, '\t'), cells_by(line, ','), cells_by(line, ';'),
          joined_headings(line, false), joined_headings(line, true)}) {
      cells = cells.empty() && other.size() == width ? other : cells;
    }
  }
  std::size_t named = 0;
  for (std::size_t i = 0; i < std::min(width, cells.size()); ++i) {
    if (holds_number(layout.shape[i]) && !cells[i].empty()) {
      if (cell_number(cells[i], '.')) {
        return {};
      }
      ++named;
    }
  }
  return named > 0 ? cells : std::vector<std::string>{};
}

/// A row of units has mostly units, dashes or brackets above the numbers.
bool is_unit_row(const std::vector<std::string>& cells, const Layout& layout) {
  int votes = 0;
  for (std::size_t i = 0; i < layout.shape.size(); ++i) {
    if (holds_number(layout.shape[i]) && !cells[i].empty() && cells[i] != "-" &&
        cells[i] != "Sequence" && cells[i] != "Counter") {
      const std::string_view inside = unbracketed(cells[i]);
      votes += inside.size() < cells[i].size() || is_unit(inside) ? 2 : -2;
    }
  }
  return votes > 0 || (votes == 0 && (cells[0].size() < 2 || is_unit(unbracketed(cells[0]))));
}

}  // namespace

std::string no_numbers_cause(std::string_view text) {
  if (is_sampled_whole(text)) {
    return "it holds no rows of numbers.";
  }
  return fmt::format(
      "no rows of numbers start within the limit of {} lines or {} KiB. Delete the text above "
      "them.",
      kMaxHeaderLines, kSampleBytes >> 10);
}

std::optional<Layout> find_layout(std::string_view text, const std::string& name) {
  Layout layout;
  std::vector<SampleRow> rows;
  double best = 0;
  for (const char separator : kSeparators) {
    if (best > 0 && text.substr(0, kSampleBytes).find(separator) == std::string::npos) {
      continue;
    }
    std::vector<SampleRow> tried = sample_rows(text, name, separator);
    const auto [shape, score] = commonest_shape(tried);
    // Blanks also part labels that follow the last number of a row with tabs.
    if (score > best * (shape == layout.shape ? 1 : 1.05)) {
      best = score;
      layout = {.separator = separator, .shape = shape};
      rows = std::move(tried);
    }
  }
  if (rows.empty() || saw_only_settings(text, name, layout)) {
    return std::nullopt;
  }
  // The numbers start at the first two such rows together: one alone may be a setting.
  const auto alike = [&](const SampleRow& row) { return resembles(row, layout.shape); };
  auto start = std::ranges::adjacent_find(rows, [&](const SampleRow& a, const SampleRow& b) {
    return alike(a) && alike(b) && (a.shape == layout.shape || b.shape == layout.shape);
  });
  start = start != rows.end() ? start : std::ranges::find(rows, layout.shape, &SampleRow::shape);
  while (start != rows.begin() && start[-1].shape.size() >= layout.shape.size() &&
         alike(start[-1])) {
    --start;
  }
  const auto first = static_cast<std::size_t>(start - rows.begin());
  layout.first_line = start->line;
  if (layout.separator == ',' && layout.shape == "nn" && is_one_column_with_commas(rows, first)) {
    return Layout{.separator = '\t', .first_line = start->line, .shape = "n", .decimal_marks = ","};
  }
  if (first > 0 && layout.separator != kBlankSeparator) {
    const std::vector<std::string_view>& above = rows[first - 1].cells;
    layout.headed_columns = static_cast<std::size_t>(
        above.rend() -
        std::find_if_not(above.rbegin(), above.rend(), std::mem_fn(&std::string_view::empty)));
  }
  survey_columns(rows, first, layout);
  return layout;
}

std::vector<Label> find_labels(const std::vector<std::string>& preamble, const Layout& layout) {
  constexpr int kHeadingRows = 3;
  std::vector<std::string> names;
  std::vector<std::string> units;
  int seen = 0;
  for (auto line = preamble.rbegin(); line != preamble.rend(); ++line) {
    if (line->find_first_not_of(" \t,;|-=#*_\"") == std::string::npos) {
      continue;
    }
    const std::string key = name_key(line->substr(0, line->find(layout.separator)));
    const bool keyed_units = key == "unit" || key == "units" || key == "einheit" || key == "yunit";
    if (++seen > kHeadingRows && !keyed_units) {
      continue;
    }
    std::vector<std::string> cells = heading_cells(*line, layout);
    if (cells.empty()) {
      continue;
    }
    if (keyed_units && layout.shape.size() > 1) {
      cells[0].clear();
    }
    if (keyed_units || (names.empty() && is_unit_row(cells, layout))) {
      units = units.empty() ? cells : units;
    } else if (names.empty()) {
      names = cells;
    }
  }
  std::vector<Label> labels(layout.shape.size());
  for (std::size_t i = 0; i < labels.size(); ++i) {
    labels[i] = names.empty() ? Label{} : split_label(names[i]);
    if (!units.empty() && !is_unit(labels[i].unit) && !units[i].empty() && units[i] != "-") {
      labels[i].unit = unbracketed(units[i]);
    } else if (!units.empty()) {
      labels[i].rival_unit = unbracketed(units[i]);
    }
    if (layout.shape[i] == 'c') {
      labels[i] = {"clock time", "s"};
    }
  }
  return labels;
}

}  // namespace taplobe
