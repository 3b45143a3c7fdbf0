#pragma once

#include <vector>

#include "stability/exact/problem/edge_force.h"
#include "stability/exact/problem/milling.h"

// A vibration whose multiplier is exp(j phase) consists of lines at w_l = (phase + 2 pi l) /
// period. It sustains itself where the lines F_l of its force obey
//   F_k + sum over l and the terms t of  T^t_(k - l) f_t(w_l) G(w_l) F_l = 0.
// There is a term for each tooth of a period, with f = 1 - exp(-j w delay), and one for process
// damping, with f = j w C / V. T_m is harmonic m of the term's matrix as the cutter turns.

namespace taplobe::exact {

std::size_t term_count(const Milling& milling);

/// T, in N/m for the teeth and in m for the damper.
struct EdgeHarmonics {
  int most = 0;  ///< m runs from -most to most.
  std::vector<Matrix3<Complex>> matrices;

  /// Points at m = 0.
  const Matrix3<Complex>* of_term(std::size_t term) const {
    return &matrices[term * static_cast<std::size_t>(2 * most + 1)] + most;
  }
};

/// For a cut of that edge, with the feed turned by `turn_rad` from the milling's own. All teeth
/// must have one helix.
void find_edge_harmonics(const Milling& milling, const std::vector<EdgePiece>& edge,
                         double turn_rad, int most, EdgeHarmonics& harmonics);

}  // namespace taplobe::exact
