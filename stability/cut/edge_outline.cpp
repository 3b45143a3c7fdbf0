#include "stability/cut/edge_outline.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace taplobe {
namespace {

bool is_upright(double entering_rad) { return entering_rad > kPi / 2 - 1e-9; }

}  // namespace

OutlinePoint OutlineStretch::at(double along_m) const {
  const double from = start.entering_rad;
  if (bend_per_m == 0) {
    return {start.height_m + along_m * std::sin(from),
            start.radius_m + (is_upright(from) ? 0 : along_m * std::cos(from)), from};
  }
  const double to = from + bend_per_m * along_m;
  return {start.height_m + (std::cos(from) - std::cos(to)) / bend_per_m,
          start.radius_m + (std::sin(to) - std::sin(from)) / bend_per_m, to};
}

double OutlineStretch::along_to_height(double height_m) const {
  const double from = start.entering_rad;
  const double rise_m = std::max(0.0, height_m - start.height_m);
  const double along_m =
      bend_per_m == 0
          ? rise_m / std::sin(from)
          : (std::acos(std::max(0.0, std::cos(from) - rise_m * bend_per_m)) - from) / bend_per_m;
  return std::clamp(along_m, 0.0, length_m);
}

double OutlineStretch::along_to_radius(double radius_m) const {
  const double from = start.entering_rad;
  const double growth_m = radius_m - start.radius_m;
  if (growth_m <= 0 || is_upright(from)) {
    return growth_m <= 0 ? 0 : length_m;
  }
  const double along_m =
      bend_per_m == 0
          ? growth_m / std::cos(from)
          : (std::asin(std::min(1.0, std::sin(from) + growth_m * bend_per_m)) - from) / bend_per_m;
  return std::min(along_m, length_m);
}

std::vector<OutlineStretch> edge_outline(const MillingCut& cut) {
  const double kappa = cut.entering_angle_rad;
  const double corner_m = cut.corner_radius_m;
  std::vector<OutlineStretch> outline;
  if (corner_m > 0) {
    outline.push_back({.start = {.radius_m = cut.diameter_m / 2 - corner_m * std::sin(kappa)},
                       .length_m = corner_m * kappa,
                       .bend_per_m = 1 / corner_m});
  }
  outline.push_back({.start = {corner_m * (1 - std::cos(kappa)), cut.diameter_m / 2, kappa},
                     .length_m = std::numeric_limits<double>::infinity()});
  return outline;
}

bool is_square_shouldered(const MillingCut& cut) {
  return cut.corner_radius_m == 0 && is_upright(cut.entering_angle_rad);
}

}  // namespace taplobe
