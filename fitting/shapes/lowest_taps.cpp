#include "fitting/shapes/lowest_taps.h"

#include <algorithm>

namespace taplobe {
namespace {

bool differ_only_in_height(const Frf& a, const Frf& b) {
  return a.body == b.body && parallel(a.axes.force, b.axes.force) &&
         parallel(a.axes.response, b.axes.response);
}

}  // namespace

const Frf& lowest_tap_of(const Frf& frf, std::span<const Frf> frfs) {
  const auto rank = [](const Frf& one) {
    return std::pair(one.heights.pickup_m + one.heights.blow_m, one.heights.pickup_m);
  };
  const Frf* lowest = &frf;
  for (const Frf& other : frfs) {
    lowest = differ_only_in_height(frf, other) && rank(other) < rank(*lowest) ? &other : lowest;
  }
  return *lowest;
}

bool is_lowest_tap(const Frf& frf, std::span<const Frf> frfs) {
  return &lowest_tap_of(frf, frfs) == &frf;
}

std::vector<Frf> lowest_taps(std::span<const Frf> frfs) {
  std::vector<Frf> lowest;
  std::ranges::copy_if(frfs, std::back_inserter(lowest),
                       [&](const Frf& frf) { return is_lowest_tap(frf, frfs); });
  return lowest;
}

}  // namespace taplobe
