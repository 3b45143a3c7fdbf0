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

std::vector<std::string> heading_keys(std::vector<std::string> names) {
  std::ranges::transform(names, names.begin(), name_key);
  return names;
}

bool has_name(std::string_view heading, const std::vector<std::string>& keys) {
  const std::string whole = name_key(heading);
  return !whole.empty() && std::ranges::any_of(keys, [&](const std::string& wanted) {
    return wanted == whole ||
           (whole.starts_with(wanted) && wanted == name_key(split_label(heading).name));
  });
}

struct HeadingRow {
  char separator = ',';
  std::size_t line = 0;
  std::ptrdiff_t known = 0;
};

HeadingRow find_headings(std::string_view text, const std::string& name,
                         const std::vector<std::string>& known_names) {
  const std::vector<std::string> keys = heading_keys(known_names);
  HeadingRow best;
  for (const char separator : {'\t', ';', ',', '|', kBlankSeparator}) {
    Lines lines(text, name);
    while (lines.number() < kHeadingSearchLines && !lines.rest().empty()) {
      const std::vector<std::string_view> cells =
          split_cells(*lines.next_row(separator), separator);
      const auto known = std::ranges::count_if(cells, [&](std::string_view cell) {
        return !cell_number(cell, '.') && has_name(cell, keys);
      });
      // Any sentence falls into words, so blanks are the last resort.
      if (known > best.known && (separator != kBlankSeparator || best.known < 2)) {
        best = {separator, lines.number(), known};
      }
    }
  }
  return best;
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

std::vector<Worksheet> sheets_in(std::string_view bytes, const std::string& name,
                                 Findings& findings) {
  return is_zip(bytes) ? read_workbook(bytes, name)
                       : std::vector<Worksheet>{{"", decode_text(bytes, name, findings)}};
}

[[noreturn]] void refuse_without_headings(const std::string& name,
                                          const std::vector<std::string>& known_names) {
  throw InputError(
      fmt::format("{}: no row holds headings such as {}. Add a row of headings, and "
                  "save the table as CSV or xlsx.",
                  name, word_list(known_names, "or")));
}

}  // namespace

NamedTable::NamedTable(std::string_view bytes, std::string name,
                       const std::vector<std::string>& known_names) {
  Findings unheeded;
  const std::vector<Worksheet> sheets = sheets_in(bytes, name, unheeded);
  HeadingRow best;
  const Worksheet* chosen = nullptr;
  for (const Worksheet& sheet : sheets) {
    if (const HeadingRow found = find_headings(sheet.text, name, known_names);
        found.known > best.known) {
      best = found;
      chosen = &sheet;
    }
  }
  if (chosen == nullptr) {
    refuse_without_headings(name, known_names);
  }
  *this = NamedTable(*chosen, std::move(name), best.separator, best.line);
}

NamedSheets NamedTable::of_every_sheet(std::string_view bytes, const std::string& name,
                                       const std::vector<std::string>& known_names) {
  NamedSheets all;
  const std::vector<Worksheet> sheets = sheets_in(bytes, name, all.findings);
  for (const Worksheet& sheet : sheets) {
    const std::string place =
        sheets.size() > 1 ? fmt::format("{}, sheet {}", name, in_quotes(sheet.name)) : name;
    const HeadingRow found = find_headings(sheet.text, place, known_names);
    if (found.known > 0 && !sheet.hidden) {
      all.tables.push_back(NamedTable(sheet, place, found.separator, found.line));
    } else if (!trimmed(sheet.text).empty()) {
      all.passed_over.push_back(sheet.name);
    }
  }
  if (all.tables.empty()) {
    refuse_without_headings(name, known_names);
  }
  return all;
}

NamedTable::NamedTable(const Worksheet& sheet, std::string name, char separator,
                       std::size_t heading_line)
    : name_(std::move(name)), separator_(separator) {
  Lines lines(sheet.text, name_);
  int commas = 0;
  while (const std::optional<std::string_view> line = lines.next_row(separator)) {
    Row row{lines.number()};
    for (const std::string_view cell : split_cells(*line, separator)) {
      row.cells.push_back(as_typed(cell));
    }
    while (!row.cells.empty() && row.cells.back().empty()) {
      row.cells.pop_back();
    }
    if (row.line == heading_line) {
      headings_ = std::move(row.cells);
    } else if (row.line < heading_line || row.cells.empty() || is_comment(*line) ||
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
      row.overruns = row.cells.size() > headings_.size();
      row.cells.resize(std::min(row.cells.size(), headings_.size()));
      for (const std::string& cell : row.cells) {
        const std::optional<NumberWithUnit> parts = number_with_unit(cell);
        const char mark = parts && (parts->unit.empty() || is_unit(parts->unit))
                              ? proven_decimal_mark(parts->number)
                              : '\0';
        commas += mark == ',' ? 1 : mark == '.' ? -1 : 0;
      }
      rows_.push_back(std::move(row));
    }
  }
  decimal_mark_ = commas > 0 ? ',' : commas < 0 ? '.' : '\0';
}

std::vector<std::size_t> NamedTable::columns(const std::vector<std::string>& names) const {
  const std::vector<std::string> keys = heading_keys(names);
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < headings_.size(); ++i) {
    if (has_name(headings_[i], keys)) {
      found.push_back(i);
    }
  }
  return found;
}

std::optional<std::size_t> NamedTable::column(const std::vector<std::string>& names) const {
  const std::vector<std::size_t> found = columns(names);
  return found.empty() ? std::nullopt : std::optional(found.front());
}

std::string_view NamedTable::text(std::size_t row, std::size_t column) const {
  const std::vector<std::string>& cells = rows_.at(row).cells;
  return column < cells.size() ? cells[column] : std::string_view();
}

std::optional<double> NamedTable::quantity(std::size_t row, std::size_t column,
                                           const Dimension& dimension,
                                           const Plausible& plausible) const {
  const std::string_view cell = text(row, column);
  if (cell.empty()) {
    return std::nullopt;
  }
  const std::string unit = split_label(headings_.at(column)).unit;
  const std::optional<NumberWithUnit> parts = number_with_unit(cell);
  const auto read_with = [&](char mark) {
    const std::optional<double> number = cell_number(parts ? parts->number : cell, mark);
    const std::string_view rest = parts ? cell.substr(parts->number.size()) : "";
    std::string typed = number ? fmt::format("{}{}", *number, rest) : std::string(cell);
    if (const bool bare = parts ? parts->unit.find_first_not_of("0123456789/") == std::string::npos
                                : typed.back() >= '0' && typed.back() <= '9';
        bare && !unit.empty()) {
      typed += " " + unit;
    }
    return parse_quantity(typed, dimension);
  };
  try {
    if (decimal_mark_ != 0 || !parts || !reads_two_ways(parts->number)) {
      return read_with(decimal_mark_);
    }
    const double by_point = read_with('.');
    const double by_comma = read_with(',');
    const auto fits = [&](double x) { return plausible.least <= x && x <= plausible.most; };
    if (fits(by_point) != fits(by_comma)) {
      return fits(by_point) ? by_point : by_comma;
    }
    // Semicolons part the cells where the comma is the decimal mark, so a point is in doubt too.
    const std::size_t mark = parts->number.find_first_of(".,");
    if (parts->number[mark] == '.' && separator_ != ';') {
      return by_point;
    }
    throw InputError(
        fmt::format("the {0} in {1} could mean {2}.{3}0 or {2}{3}. Write one of those.",
                    parts->number[mark] == '.' ? "point" : "comma", in_quotes(cell),
                    parts->number.substr(0, mark), parts->number.substr(mark + 1)));
  } catch (const InputError& error) {
    throw InputError(place(row, column) + ": " + error.what());
  }
}

std::string NamedTable::place(std::size_t row, std::size_t column) const {
  return fmt::format("{}, line {}, column {}", name_, rows_.at(row).line,
                     in_quotes(headings_.at(column)));
}

}  // namespace taplobe
