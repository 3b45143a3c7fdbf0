#pragma once

#include <vector>

#include "stability/cut/cut.h"

namespace taplobe {

/// A point of the outline that a turning cutter's edges sweep.
struct OutlinePoint {
  double height_m = 0;      ///< Above the tip.
  double radius_m = 0;      ///< From the axis.
  double entering_rad = 0;  ///< Kappa, from the cutting plane to the edge.
};

/// A line or an arc of that outline. Along it, neither the height nor the radius falls.
struct OutlineStretch {
  OutlinePoint start;
  double length_m = 0;    ///< Infinite for the last one.
  double bend_per_m = 0;  ///< How fast kappa grows along it; zero for a line.

  OutlinePoint at(double along_m) const;
  /// How far along it that height, or that radius, is reached: from zero to its length.
  double along_to_height(double height_m) const;
  double along_to_radius(double radius_m) const;
};

/// The cutter's outline, from the tip up. This is all that tells one shape from another: a corner
/// of radius r, on which cos kappa = 1 - z / r, runs into a line at the entering angle, and the
/// nominal diameter is that at which the line starts.
std::vector<OutlineStretch> edge_outline(const MillingCut& cut);

/// Whether the outline is one line along the axis. The force on straight teeth is then in
/// proportion to the depth, and motion along the axis changes no chip.
bool is_square_shouldered(const MillingCut& cut);

}  // namespace taplobe
