#pragma once

#include <complex>
#include <span>
#include <vector>

namespace taplobe::exact {

/// The determinant at two neighbouring phases and two neighbouring depths. In between, it is taken
/// to be straight in the depth, and a parabola in the phase.
struct Cell {
  struct Side {
    double phase_rad = 0;
    std::complex<double> shallow;
    std::complex<double> deep;
  };
  std::size_t interval = 0;  ///< Its place among the phases,
  std::size_t rung = 0;      ///< and among the depths.
  double shallow_m = 0;
  double deep_m = 0;
  Side from;
  Side to;
  Side sag;  ///< By how much it lies below the straight line, half-way between the phases.
};

/// A place at which the determinant is zero, or could be within the margin.
struct Suspect {
  double depth_m = 0;
  double phase_rad = 0;
  std::size_t turn = 0;  ///< Index into the screen's turns.
  /// The determinant is zero at this phase at the complex depth depth_m (1 + j miss).
  double miss = 0;
  double least_m = 0;  ///< Its border, if there is one, lies no shallower,
  /// and no deeper; kNoChatter unless the screen is sure that there is one.
  double most_m = 0;
};

/// At each phase the determinant is zero at some complex depths, which trace curves. Every crossing
/// of the real axis is a suspect, and so is every stretch of a curve that comes within `margin` of
/// it elsewhere. The cells are those of one direction, by rising phase.
std::vector<Suspect> suspects_in(std::span<const Cell> cells, double margin);

}  // namespace taplobe::exact
