#include "base/typed_quantity.h"

#include <fmt/core.h>

#include "base/error.h"
#include "base/text.h"

namespace taplobe {

double parse_typed_quantity(std::string_view text, const Dimension& dimension) {
  // Few spindles turn a thousand times as fast, and a lathe may well turn a little faster than
  // this.
  constexpr double kFastestInDoubt = 60 * kRpm;
  const double value = parse_quantity(text, dimension);
  text = trimmed(text);
  const std::vector<std::string_view> groups =
      split(text.substr(0, text.find_first_not_of("0123456789.")), '.');
  if (dimension == dimension::kSpindleSpeed && value <= kFastestInDoubt && groups.size() == 2 &&
      groups[0] >= "1" && groups[1].size() == 3) {
    throw InputError(
        fmt::format("the point in {0} could part thousands or decimals. Write {1}{2} or {1}.{2}0.",
                    in_quotes(text), groups[0], groups[1]));
  }
  return value;
}

}  // namespace taplobe
