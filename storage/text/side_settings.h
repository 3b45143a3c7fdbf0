#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace taplobe {

/// A table whose first rows have settings to the left of their numbers, as Tektronix and Micsig
/// oscilloscopes write: a key, a value and a unit, then a time and a sample. Such blocks of five
/// columns may stand side by side.
struct SideSettings {
  std::string text;                       ///< The table with those cells emptied.
  std::vector<std::string> lines;         ///< Each key, with its value in every block.
  std::vector<std::size_t> time_columns;  ///< One for each block.
};

/// Empty for any other text.
std::optional<SideSettings> split_side_settings(std::string_view text);

}  // namespace taplobe
