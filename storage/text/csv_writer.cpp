#include "storage/text/csv_writer.h"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>
#include <utility>

namespace taplobe {
namespace {

/// Spreadsheets skip leading blanks, and some take the full-width signs for the ASCII ones.
/// Apostrophes are skipped too, so that taking one off always gives back the text.
bool opens_formula(std::string_view cell) {
  cell.remove_prefix(std::min(cell.find_first_not_of(" '\n"), cell.size()));
  for (const std::string_view sign : {"=", "+", "-", "@", "\t", "\r", "＝", "＋", "－", "＠"}) {
    if (cell.starts_with(sign)) {
      return true;
    }
  }
  return false;
}

}  // namespace

CsvWriter::CsvWriter(const std::vector<std::string>& headings) {
  for (const std::string& heading : headings) {
    text(heading);
  }
  end_row();
}

CsvWriter& CsvWriter::text(std::string_view cell) {
  open_cell();
  const bool quoted = cell.find_first_of(",;\t\"\r\n") != std::string_view::npos;
  text_ += quoted ? "\"" : "";
  text_ += opens_formula(cell) ? "'" : "";
  for (std::size_t i = 0; i < cell.size(); ++i) {
    text_.append(cell[i] == '"' ? 2 : 1, cell[i]);
    // Where the list separator is a semicolon, a spreadsheet starts a new cell here, quotes or not.
    if ((cell[i] == ';' || cell[i] == '\t' || cell[i] == '\n') &&
        opens_formula(cell.substr(i + 1))) {
      text_ += '\'';
    }
  }
  text_ += quoted ? "\"" : "";
  return *this;
}

CsvWriter& CsvWriter::number(std::optional<double> cell, std::optional<int> digits) {
  open_cell();
  if (!cell || !std::isfinite(*cell)) {
    return *this;
  }
  if (digits) {
    text_ += fmt::format("{:.{}g}", *cell, *digits);
  } else {
    std::array<char, 32> shortest;
    text_.append(shortest.data(), std::to_chars(shortest.begin(), shortest.end(), *cell).ptr);
  }
  return *this;
}

CsvWriter& CsvWriter::end_row() {
  text_ += '\n';
  row_open_ = false;
  return *this;
}

std::string CsvWriter::take() {
  row_open_ = false;
  return std::exchange(text_, {});
}

void CsvWriter::open_cell() {
  if (std::exchange(row_open_, true)) {
    text_ += ',';
  }
}

std::string_view without_formula_guard(std::string_view cell) {
  return cell.starts_with('\'') && opens_formula(cell) ? cell.substr(1) : cell;
}

}  // namespace taplobe
