#pragma once

#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/finding.h"
#include "base/units.h"
#include "storage/text/xlsx.h"

namespace taplobe {

/// The SI values that a quantity can have at all.
struct Plausible {
  double least = -std::numeric_limits<double>::infinity();
  double most = std::numeric_limits<double>::infinity();
};

struct NamedSheets;

/// A small table of words and numbers, as people keep it in a spreadsheet: delimited text in any
/// encoding and dialect, or an xlsx workbook. Title, comment and empty rows are passed over.
class NamedTable {
 public:
  /// The headings are the row, on any sheet, that holds most of `known_names`. Throws InputError,
  /// naming them, where no row holds any.
  NamedTable(std::string_view bytes, std::string name, const std::vector<std::string>& known_names);

  /// A table for each sheet on show that has a row with any of `known_names`. Throws as above.
  static NamedSheets of_every_sheet(std::string_view bytes, const std::string& name,
                                    const std::vector<std::string>& known_names);

  /// The file, and the sheet where it has several.
  const std::string& name() const { return name_; }
  const std::vector<std::string>& headings() const { return headings_; }

  /// Every column that column() could give, in order.
  std::vector<std::size_t> columns(const std::vector<std::string>& names) const;

  /// The first column that has one of `names`. Letter case, spaces, underscores and a unit do not
  /// count: `depth` finds `Depth (mm)`, `DEPTH_MM`, and `depth` above a row of units.
  std::optional<std::size_t> column(const std::vector<std::string>& names) const;

  std::size_t rows() const { return rows_.size(); }

  /// Whether the row has cells beyond the last heading, which are not kept.
  bool overruns(std::size_t row) const { return rows_.at(row).overruns; }

  /// Trimmed, and empty where the row is short.
  std::string_view text(std::size_t row, std::size_t column) const;

  /// The SI value, in the cell's own unit or else the heading's; empty for an empty cell. Reads
  /// decimal commas and grouped thousands. Where `12.000` or `1,500` could be either, the table's
  /// other cells decide, or else `plausible`. Throws InputError with the place and the cause.
  std::optional<double> quantity(std::size_t row, std::size_t column, const Dimension& dimension,
                                 const Plausible& plausible = {}) const;

  /// `cuts.csv, line 7, column "rpm"`, to open a message.
  std::string place(std::size_t row, std::size_t column) const;

 private:
  struct Row {
    std::size_t line = 0;
    std::vector<std::string> cells;
    bool overruns = false;
  };

  NamedTable(const Worksheet& sheet, std::string name, char separator, std::size_t heading_line);

  std::string name_;
  char separator_ = ',';
  std::vector<std::string> headings_;
  std::vector<Row> rows_;
  char decimal_mark_ = 0;  ///< Zero where no cell shows it.
};

struct NamedSheets {
  std::vector<NamedTable> tables;
  std::vector<std::string> passed_over;  ///< The names of the other sheets that hold anything.
  Findings findings;                     ///< On the text's encoding.
};

}  // namespace taplobe
