#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace taplobe {

struct Worksheet {
  std::string name;
  std::string text;  ///< Tab-separated, with row N on line N.
  bool hidden = false;
};

bool is_zip(std::string_view bytes);

/// The sheets of an Excel workbook, with each formula's stored value, and each number as its
/// format has it (CellFormat::shown). Throws InputError for any
/// other zip archive, and for one that unpacks past the limit.
std::vector<Worksheet> read_workbook(std::string_view bytes, const std::string& name);

}  // namespace taplobe
