#include "stability/cut/cut.h"

#include <algorithm>
#include <cmath>

#include "base/direction.h"

namespace taplobe {

Engagement engagement(const MillingCut& cut) {
  const double immersion = std::clamp(cut.radial_depth_m / cut.diameter_m, 0.0, 1.0);
  if (cut.direction == MillingDirection::up) {
    return {0, std::acos(1 - 2 * immersion)};
  }
  return {std::acos(2 * immersion - 1), kPi};
}

int edge_count(const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  return milling != nullptr ? milling->teeth : std::get<TurningCut>(cut).edges;
}

double max_depth_m(const Cut& cut) {
  return std::visit([](const auto& kind) { return kind.max_depth_m; }, cut);
}

}  // namespace taplobe
