#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/units.h"

namespace taplobe {

/// A small table of words and numbers, as people keep it in a spreadsheet: delimited text in any
/// encoding and dialect, or an xlsx workbook. Title, comment and empty rows are passed over.
class NamedTable {
 public:
  /// The headings are the row, on any sheet, that holds most of `known_names`. Throws InputError,
  /// naming them, where no row holds any.
  NamedTable(std::string_view bytes, std::string name, const std::vector<std::string>& known_names);

  /// The first column that has one of `names`. Letter case, spaces, underscores and a unit do not
  /// count: `depth` finds `Depth (mm)`, `DEPTH_MM`, and `depth` above a row of units.
  std::optional<std::size_t> column(const std::vector<std::string>& names) const;

  std::size_t rows() const { return rows_.size(); }

  /// Trimmed, and empty where the row is short.
  std::string_view text(std::size_t row, std::size_t column) const;

  /// The SI value, in the cell's own unit or else the heading's; empty for an empty cell. Reads
  /// decimal commas and grouped thousands. Throws InputError with the place and the cause.
  std::optional<double> quantity(std::size_t row, std::size_t column,
                                 const Dimension& dimension) const;

  /// `cuts.csv, line 7, column "rpm"`, to open a message.
  std::string place(std::size_t row, std::size_t column) const;

 private:
  struct Row {
    std::size_t line = 0;
    std::vector<std::string> cells;
  };

  std::string name_;
  std::vector<std::string> headings_;
  std::vector<Row> rows_;
  char decimal_mark_ = 0;  ///< Zero where no cell shows it.
};

}  // namespace taplobe
