#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace taplobe {

/// The value that `fraction` of the others lie below, without interpolation; 0 if there are none.
inline double ranked(std::vector<double> values, double fraction = 0.5) {
  if (values.empty()) {
    return 0;
  }
  const auto rank = std::min(
      values.size() - 1, static_cast<std::size_t>(fraction * static_cast<double>(values.size())));
  std::ranges::nth_element(values, values.begin() + static_cast<std::ptrdiff_t>(rank));
  return values[rank];
}

}  // namespace taplobe
