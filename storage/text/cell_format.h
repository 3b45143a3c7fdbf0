#pragma once

#include <string>
#include <string_view>

namespace taplobe {

/// What a spreadsheet's number format says of the number stored under it (ECMA-376, 18.8.30-31).
class CellFormat {
 public:
  CellFormat() = default;
  explicit CellFormat(std::string_view code);
  static CellFormat built_in(unsigned id);

  bool is_plain() const { return !date_ && !time_ && scale_ == 1 && unit_.empty(); }

  /// The cell as its reader understands it, with every digit kept: `2025-03-04`,
  /// `2025-03-04 13:05:07.25`, `13:05:07.25`, `0.25 s`, `98 %` or `3.5 mm`. Dates and times are
  /// stored as days, from 1900 or from 1904.
  std::string shown(double stored, bool from_1904) const;

 private:
  bool date_ = false;
  bool time_ = false;
  bool time_of_day_ = false;  ///< Else a duration.
  double scale_ = 1;
  std::string unit_;
};

/// A number's digits, written so that they cannot be taken for grouped thousands.
std::string ungrouped_digits(std::string digits);

}  // namespace taplobe
