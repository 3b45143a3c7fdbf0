#pragma once

#include <array>

#include "stability/exact/harmonic/screen.h"

// Where a screen samples the direction, the depth and the phase, and what that costs.

namespace taplobe::exact {

/// A screen that fails is made again, finer.
struct Fineness {
  double tolerance;
  std::size_t directions;  ///< In half a turn, where every direction is wanted,
  std::size_t rungs;       ///< and the depths in each.
};
inline constexpr std::array<Fineness, 3> kFinenesses{
    {{0.03, 9, 5}, {0.015, 13, 6}, {0.004, 27, 16}}};

/// All but the depths.
ScreenOptions screen_directions(const Milling& milling, const Fineness& fineness,
                                bool every_direction);

/// Up to `top_m`, and closer together toward it.
std::vector<double> screen_depths_m(const Milling& milling, double rev_per_s, double top_m,
                                    const Fineness& fineness, bool every_direction);

/// By the poles whose resonance could carry a gain past -1 from one phase to the next.
PhaseSteps screen_steps(const Milling& milling, double rev_per_s, const Truncation& truncation);

/// About the number of block products in one determinant.
double screen_work(const Truncation::Extent& extent);

}  // namespace taplobe::exact
