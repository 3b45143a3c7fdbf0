#include "storage/text/named_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/error.h"
#include "base/text.h"
#include "storage/text/cells.h"
#include "storage/text/csv_writer.h"
#include "storage/text/decode.h"
#include "storage/text/label.h"
#include "storage/text/limits.h"
#include "storage/text/xlsx.h"

namespace taplobe {
namespace {

constexpr std::size_t kHeadingSearchLines = 100;

bool has_name(std::string_view heading, const std::vector<std::string>& names) {
  const std::string whole = name_key(heading);
  return !whole.empty() && std::ranges::any_of(names, [&](const std::string& name) {
    const std::string wanted = name_key(name);
    return wanted == whole ||
           (whole.starts_with(wanted) && wanted == name_key(split_label(heading).name));
  });
}

struct HeadingRow {
  std::string_view text;  ///< The whole sheet.
  char separator = ',';
  std::size_t line = 0;
  std::ptrdiff_t known = 0;
};

void find_headings(std::string_view text, const std::string& name,
                   const std::vector<std::string>& known_names, HeadingRow& best) {
  for (const char separator : {'\t', ';', ',', '|', kBlankSeparator}) {
    Lines lines(text, name);
    while (lines.number() < kHeadingSearchLines && !lines.rest().empty()) {
      const std::vector<std::string_view> cells =
          split_cells(*lines.next_row(separator), separator);
      const auto known = std::ranges::count_if(cells, [&](std::string_view cell) {
        return !cell_number(cell, '.') && has_name(cell, known_names);
      });
      // Any sentence falls into words, so blanks are the last resort.
      if (known > best.known && (separator != kBlankSeparator || best.known < 2)) {
        best = {text, separator, lines.number(), known};
      }
    }
  }
}

std::string as_typed(std::string_view cell) {
  constexpr std::string_view kNoBreakSpace = "\u00A0";
  cell.remove_prefix(cell.starts_with(kNoBreakSpace) ? kNoBreakSpace.size() : 0);
  cell.remove_suffix(cell.ends_with(kNoBreakSpace) ? kNoBreakSpace.size() : 0);
  return cell_text(without_formula_guard(trimmed(cell)));
}

bool holds_only_units(const std::vector<std::string>& cells) {
  const auto unit = [](const std::string& cell) { return is_unit(unbracketed(cell)); };
  return std::ranges::all_of(cells, [&](const std::string& cell) {
    return cell.empty() || cell == "-" || unit(cell) || unbracketed(cell).size() < cell.size();
  });
}

}  // namespace

NamedTable::NamedTable(std::string_view bytes, std::string name,
                       const std::vector<std::string>& known_names)
    : name_(std::move(name)) {
  const std::vector<Worksheet> sheets =
      is_zip(bytes) ? read_workbook(bytes, name_)
                    : std::vector<Worksheet>{{"", decode_text(bytes, name_)}};
  HeadingRow found;
  for (const Worksheet& sheet : sheets) {
    find_headings(sheet.text, name_, known_names, found);
  }
  if (found.known == 0) {
    throw InputError(
        fmt::format("{}: no row holds headings such as {}. Add a row of headings, and "
                    "save the table as CSV or xlsx.",
                    name_, word_list(known_names, "or")));
  }
  Lines lines(found.text, name_);
  int commas = 0;
  while (const std::optional<std::string_view> line = lines.next_row(found.separator)) {
    Row row{lines.number()};
    for (const std::string_view cell : split_cells(*line, found.separator)) {
      row.cells.push_back(as_typed(cell));
    }
    while (!row.cells.empty() && row.cells.back().empty()) {
      row.cells.pop_back();
    }
    if (row.line == found.line) {
      headings_ = std::move(row.cells);
    } else if (row.line < found.line || row.cells.empty() || is_comment(*line) ||
               row.cells == headings_) {
      continue;
    } else if (rows_.empty() && holds_only_units(row.cells)) {
      for (std::size_t i = 0; i < std::min(row.cells.size(), headings_.size()); ++i) {
        if (is_unit(unbracketed(row.cells[i])) && split_label(headings_[i]).unit.empty()) {
          headings_[i] += fmt::format(" ({})", unbracketed(row.cells[i]));
        }
      }
    } else if (rows_.size() == kMaxNamedRows) {
      lines.fail(fmt::format("the table is past the limit of {} rows. Split it.", kMaxNamedRows));
    } else {
      row.cells.resize(std::min(row.cells.size(), headings_.size()));
      for (const std::string& cell : row.cells) {
        const char mark = cell_number(cell, '.') ? proven_decimal_mark(cell) : '\0';
        commas += mark == ',' ? 1 : mark == '.' ? -1 : 0;
      }
      rows_.push_back(std::move(row));
    }
  }
  decimal_mark_ = commas > 0 ? ',' : commas < 0 ? '.' : '\0';
}

std::optional<std::size_t> NamedTable::column(const std::vector<std::string>& names) const {
  const auto found = std::ranges::find_if(
      headings_, [&](const std::string& heading) { return has_name(heading, names); });
  return found == headings_.end() ? std::nullopt
                                  : std::optional<std::size_t>(found - headings_.begin());
}

std::string_view NamedTable::text(std::size_t row, std::size_t column) const {
  const std::vector<std::string>& cells = rows_.at(row).cells;
  return column < cells.size() ? cells[column] : std::string_view();
}

std::optional<double> NamedTable::quantity(std::size_t row, std::size_t column,
                                           const Dimension& dimension) const {
  const std::string_view cell = text(row, column);
  if (cell.empty()) {
    return std::nullopt;
  }
  const std::string unit = split_label(headings_.at(column)).unit;
  const std::optional<double> number = cell_number(cell, decimal_mark_);
  const bool doubtful =
      decimal_mark_ == 0 && proven_decimal_mark(cell) == 0 && cell.find(',') != std::string::npos;
  std::string typed = number && !doubtful ? fmt::format("{}", *number) : std::string(cell);
  if (typed.back() >= '0' && typed.back() <= '9' && !unit.empty()) {
    typed += " " + unit;
  }
  try {
    return parse_quantity(typed, dimension);
  } catch (const InputError& error) {
    throw InputError(place(row, column) + ": " + error.what());
  }
}

std::string NamedTable::place(std::size_t row, std::size_t column) const {
  return fmt::format("{}, line {}, column {}", name_, rows_.at(row).line,
                     in_quotes(headings_.at(column)));
}

}  // namespace taplobe
