#pragma once

#include <array>
#include <span>

#include "stability/cut/edge_pieces.h"

namespace taplobe {

/// Means over a revolution of a steady cut. Helix, pitch and runout drop out of them.
struct RevolutionMean {
  std::array<double, 3> force_n{};  ///< On the tool, with the feed along +x and +z to the spindle.
  double torque_nm = 0;
  double section_m2 = 0;  ///< Of what is removed, across the feed.
};

/// The force of edge_pieces.h on the chip h = feed sin phi sin kappa, integrated over each piece's
/// arc in closed form (Altintas).
RevolutionMean revolution_mean(std::span<const EdgePiece> pieces, int teeth,
                               double feed_per_tooth_m);

}  // namespace taplobe
