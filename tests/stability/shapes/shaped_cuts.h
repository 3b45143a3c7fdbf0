#pragma once

#include <array>

#include "fitting/model.h"
#include "stability/cut/cut.h"

// One machine and five edges, whose limits two separate programs agree on to four digits.

namespace taplobe::shaped {

inline const Model kThreeAxes{
    {{900, 0.03, 2e7, kAxisX}, {950, 0.03, 2e7, kAxisY}, {600, 0.03, 1e7, kAxisZ}}};

/// Four straight teeth, climbing from 90 to 180 degrees at every height.
inline MillingCut half_immersion(double entering_deg, double corner_m) {
  return {.teeth = 4,
          .diameter_m = 0.012,
          .radial_depth_m = 0.006,
          .kt_pa = 8e8,
          .kr_pa = 2e8,
          .feed_per_tooth_m = 1e-4,
          .entering_angle_rad = entering_deg * kDegree,
          .corner_radius_m = corner_m,
          .ka_pa = 1e8};
}

struct KnownEdge {
  double entering_deg;
  double corner_m;
  double limit_m;  ///< At 6000 rpm.

  MillingCut cut() const { return half_immersion(entering_deg, corner_m); }
};

inline constexpr std::array<KnownEdge, 5> kKnownEdges{{{90, 0, 5.171e-3},
                                                       {45, 0, 5.507e-3},
                                                       {15, 0, 1.698e-3},
                                                       {90, 6e-3, 5.352e-3},
                                                       {90, 2e-3, 5.078e-3}}};

/// A 0.8 mm nose at 75 degrees, fed by 0.2 mm.
inline TurningCut nose_radius() {
  return {.ks_pa = 2e9,
          .force_angle_rad = 65 * kDegree,
          .diameter_m = 0.05,
          .feed_per_rev_m = 2e-4,
          .entering_angle_rad = 75 * kDegree,
          .nose_radius_m = 8e-4};
}

}  // namespace taplobe::shaped
