#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"
#include "base/finding.h"
#include "storage/text/label.h"

namespace taplobe {

struct NumberColumn {
  Label label;
  std::vector<double> values;  ///< NaN for an empty cell; none at all for a column of text.
  std::string fault;           ///< The first cell that is no number, with its line.
};

/// One block of rows of numbers, with whatever stands above it.
struct NumberTable {
  char separator = ',';
  char decimal_mark = 0;                ///< Zero where no cell shows it.
  std::vector<std::string> preamble;    ///< The lines above the numbers, headings included.
  std::vector<std::string> side_lines;  ///< Settings that stood beside the headings or the numbers.
  std::vector<NumberColumn> columns;    ///< By position in the row.
  std::string first_row_words;          ///< Text that follows the numbers of the first row.
  std::map<std::size_t, std::size_t> lines;   ///< The line of each row that follows a break.
  std::optional<std::size_t> overloaded_row;  ///< The first that a cell of text marks so.
  std::vector<std::string> skipped;
  Findings findings;

  /// The value of `Key: value`, `Key = value` or `Key<separator>value` above the numbers, with any
  /// unit of the key or of the next cell appended. `keys` are as name_key() gives them.
  std::optional<std::string> setting(const std::vector<std::string_view>& keys) const;

  /// The same with every value on that line, as where each channel has its own.
  std::vector<std::string> settings(const std::vector<std::string_view>& keys) const;
};

/// The file's line for a row, from NumberTable::lines.
std::size_t line_of(const std::map<std::size_t, std::size_t>& lines, std::size_t row);

/// Finds the separator, the decimal mark, the headings and the numbers in decoded text. A repeat of
/// the headings starts another table. Empty where no row holds numbers.
std::vector<NumberTable> read_number_tables(std::string_view text, const std::string& name,
                                            std::size_t lines_before = 0);

}  // namespace taplobe
