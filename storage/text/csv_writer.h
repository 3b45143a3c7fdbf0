#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace taplobe {

/// Builds a CSV file (RFC 4180 with LF line ends), cell by cell.
class CsvWriter {
 public:
  CsvWriter() = default;
  explicit CsvWriter(const std::vector<std::string>& headings);

  /// Text that a spreadsheet would run as a formula gets an apostrophe in front.
  CsvWriter& text(std::string_view cell);

  /// The shortest digits that read back exactly, unless `digits` limits them. An absent or
  /// non-finite number leaves the cell empty.
  CsvWriter& number(std::optional<double> cell, std::optional<int> digits = {});

  CsvWriter& end_row();

  /// Hands over the text and leaves the writer empty.
  std::string take();

 private:
  void open_cell();

  std::string text_;
  bool row_open_ = false;
};

/// A cell's text without the apostrophe that CsvWriter puts before a formula.
std::string_view without_formula_guard(std::string_view cell);

}  // namespace taplobe
