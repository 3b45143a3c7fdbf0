#pragma once

#include <vector>

#include "stability/exact/harmonic/terms.h"
#include "stability/exact/problem/edge_force.h"

namespace taplobe::exact {

/// T of terms.h, in N/m for the teeth and in m for the damper.
struct EdgeHarmonics {
  int most = 0;  ///< m runs from -most to most.
  std::vector<Matrix3<Complex>> matrices;
  std::vector<Matrix3<Lanes>> scratch;

  /// Points at m = 0.
  const Matrix3<Complex>* of_term(std::size_t term) const {
    return &matrices[term * static_cast<std::size_t>(2 * most + 1)] + most;
  }
};

/// For a cut of that edge, with the feed turned by `turn_rad` from the milling's own.
void find_edge_harmonics(const Milling& milling, const Lines& lines,
                         const std::vector<EdgePiece>& edge, double turn_rad, int most,
                         EdgeHarmonics& harmonics);

}  // namespace taplobe::exact
