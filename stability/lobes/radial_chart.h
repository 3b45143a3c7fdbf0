#pragma once

#include <optional>
#include <vector>

#include "stability/lobes/lobes.h"

namespace taplobe {

struct RadialPoint {
  double rev_per_s = 0;

  /// Its `depth_m` is the first radial depth that chatters, going up from zero. Empty where even a
  /// slot is stable.
  std::optional<Limit> limit;
};

struct RadialChart {
  double axial_depth_m = 0;
  std::vector<RadialPoint> points;
};

/// The limit of radial depth at one axial depth. The cut's own radial depth is not used.
RadialChart radial_chart(const Structure& structure, const MillingCut& cut, double axial_depth_m,
                         const std::vector<double>& rev_per_s, Method method = Method::automatic,
                         const Progress& progress = {});

}  // namespace taplobe
