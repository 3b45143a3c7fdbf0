#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "storage/text/label.h"

namespace taplobe {

/// Where the numbers stand in a text, as its opening lines show.
struct Layout {
  char separator = ',';
  std::size_t first_line = 0;  ///< Of the numbers, from 1.

  /// A letter for each column up to the last of numbers: `n` number, `c` clock time, `t` text,
  /// `-` empty.
  std::string shape;

  std::size_t headed_columns = 0;  ///< The cells in the row above the numbers.
  std::string decimal_marks;       ///< For each column.
  std::string doubtful_cell;       ///< A number whose mark no other cell explains, if there is one.
  char proven_mark = 0;            ///< The decimal mark of most cells; zero where none shows it.
};

/// Why a text gives no layout, as the end of a message.
std::string no_numbers_cause(std::string_view text);

/// Empty where no row among the opening lines holds numbers, or only settings do.
std::optional<Layout> find_layout(std::string_view text, const std::string& name);

/// A label for each column of the layout, from the rows of names and units in `preamble`.
std::vector<Label> find_labels(const std::vector<std::string>& preamble, const Layout& layout);

}  // namespace taplobe
