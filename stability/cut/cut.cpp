#include "stability/cut/cut.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/direction.h"
#include "base/error.h"
#include "base/units.h"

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

bool all_alike(const std::vector<double>& angles_rad) {
  constexpr double kSameRad = 1e-9;
  return angles_rad.empty() ||
         std::ranges::max(angles_rad) - std::ranges::min(angles_rad) < kSameRad;
}

bool has_even_cutter(const MillingCut& cut) {
  return all_alike(cut.pitch_rad) && all_alike(cut.helix_rad);
}

void require_usable_speed(double rev_per_s) {
  if (!(rev_per_s >= kSlowestRevPerS * (1 - 1e-9) && rev_per_s <= kFastestRevPerS * (1 + 1e-9))) {
    throw InputError(
        fmt::format("{:.6g} rpm is no usable spindle speed. Give one from {:.0f} to {:.0f} rpm.",
                    rev_per_s / kRpm, kSlowestRevPerS / kRpm, kFastestRevPerS / kRpm));
  }
}

}  // namespace taplobe
