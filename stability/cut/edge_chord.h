#pragma once

#include "stability/cut/cut.h"

namespace taplobe {

/// A lathe tool's edge in the work, taken as the straight line between its ends (after Eynian and
/// Altintas). The tool feeds along -z. With nose radius r, entering angle kappa, feed f and depth
/// of cut a, the chord rises by H across the feed and runs W along it:
///   H = a - r + sqrt(r^2 - f^2 / 4)
///   W = f / 2 + sqrt(2 r a - a^2)                                  on the nose,
///   W = f / 2 + r sin kappa + (a - r (1 - cos kappa)) / tan kappa  beyond it.
/// Motion into the work, u along the feed and v along the radius, adds to the chip's area
///   H (u - overlap u') + W v - overlap (W - f) v',
/// the primes being one edge ago. A cut that states no shape has H = f = 0, and W is its width.
struct EdgeChord {
  double height_m = 0;  ///< H
  double width_m = 0;   ///< W
  double length_m = 0;
  double fresh_m = 0;  ///< f: the part of W along which the edge before left no wave.
  Direction radial;    ///< The finished surface's normal, out of the work.
  Direction normal;    ///< The chord's, out of the work.
  Direction speed;     ///< In which the work runs past the edge.
  Direction force;     ///< On the tool: the cut's force angle from `normal` toward `speed`.
};

EdgeChord edge_chord(const TurningCut& cut, double depth_m);

/// Whether the cut states a nose radius or an entering angle, or is milled by anything but a square
/// shoulder. Its force is then not in proportion to the depth, and it feels motion along z.
bool has_shaped_edge(const Cut& cut);

}  // namespace taplobe
