#pragma once

#include <vector>

#include "base/progress.h"
#include "stability/exact/harmonic/determinants.h"
#include "stability/exact/harmonic/phase_samples.h"
#include "stability/exact/harmonic/suspects.h"
#include "stability/exact/problem/phase_steps.h"

namespace taplobe::exact {

struct ScreenOptions {
  std::vector<double>
      depths_m;  ///< Rising. They, or else the `turns`, fill whole sets of kCellsAtOnce.
  /// The determinant is found in this odd number of directions, evenly spaced over
  /// `turn_period_rad`. It is a trigonometric series in the direction, which gives it in `turns`
  /// directions.
  std::size_t solved_turns = 1;
  std::size_t turns = 1;
  double turn_period_rad = kPi;
  /// By what share of itself a gain may be off, in any direction of the complex plane.
  double margin = 0;

  double turn_rad(std::size_t turn) const {
    return turn_period_rad * static_cast<double>(turn) / static_cast<double>(turns);
  }
  bool are_neighbours(std::size_t turn, std::size_t other) const {
    return turns > 1 && ((turn + 1) % turns == other || (other + 1) % turns == turn);
  }
};

struct Screened {
  std::vector<Suspect> suspects;  ///< All up to the greatest depth, by rising `least_m`.
  /// With either, the determinant changes too fast to be followed, and there are no suspects.
  Doubts doubts;
};

Screened screen(Determinants& determinants, const PhaseSteps& steps, const ScreenOptions& options,
                const Progress& progress);

}  // namespace taplobe::exact
