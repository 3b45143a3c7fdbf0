#include "storage/formats/functions.h"

#include <fmt/core.h>

#include <cmath>

#include "base/text.h"
#include "storage/text/limits.h"

namespace taplobe {
namespace {

/// Keeps the items whose numbers are chosen; `count` is the number of the last one before them.
template <typename Item>
void keep(std::vector<Item>& items, const std::set<std::size_t>& numbers, std::size_t& count) {
  std::vector<Item> kept;
  for (Item& item : items) {
    if (numbers.contains(++count)) {
      kept.push_back(std::move(item));
    }
  }
  items = std::move(kept);
}

}  // namespace

std::set<std::size_t> parse_function_numbers(std::string_view text) {
  const auto number = [&](std::string_view digits) {
    const double value = parse_number(digits).value_or(0);
    if (value < 1 || value > static_cast<double>(kMaxFunctions) || value != std::floor(value)) {
      throw InputError(fmt::format(
          "--function: {} is not a list such as 2, 1,3 or 4-6. taplobe info shows the numbers.",
          in_quotes(text)));
    }
    return static_cast<std::size_t>(value);
  };
  std::set<std::size_t> numbers;
  for (const std::string_view item : split(text, ',')) {
    const std::size_t dash = item.find('-');
    const std::size_t first = number(item.substr(0, dash));
    const std::size_t last = dash == std::string::npos ? first : number(item.substr(dash + 1));
    for (std::size_t n = std::min(first, last); n <= std::max(first, last); ++n) {
      numbers.insert(n);
    }
  }
  return numbers;
}

void keep_functions(FileContents& contents, const std::set<std::size_t>& numbers,
                    const std::string& name) {
  std::size_t count = 0;
  keep(contents.frfs, numbers, count);
  for (Recording& recording : contents.recordings) {
    keep(recording.channels, numbers, count);
  }
  std::erase_if(contents.recordings,
                [](const Recording& recording) { return recording.channels.empty(); });
  if (*numbers.rbegin() > count) {
    throw InputError(fmt::format(
        "{}: it has no function {}; its last is number {}. List them with taplobe info.", name,
        *numbers.rbegin(), count));
  }
  contents.model.reset();
}

}  // namespace taplobe
