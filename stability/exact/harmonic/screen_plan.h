#pragma once

#include <optional>

#include "stability/exact/harmonic/screen.h"

// Where a screen samples the direction, the depth and the phase, and what that costs.

namespace taplobe::exact {

/// A screen that fails is made again, finer in what it lacked.
struct Fineness {
  double tolerance = 0.03;
  std::size_t directions = 9;  ///< In half a turn, where every direction is wanted,
  std::size_t rungs = 5;       ///< and the depths in each.
};

/// Each is empty where the screen is already as fine as pays.
std::optional<Fineness> with_more_directions(Fineness fineness);
std::optional<Fineness> with_more_lines_and_depths(Fineness fineness);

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
