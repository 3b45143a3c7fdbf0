#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "stability/exact/problem/poles.h"

namespace taplobe::exact {

struct PlanePole {
  Complex pole_per_s;
  std::array<Complex, 2> response{};
  std::array<Complex, 2> force{};
  double peak_m_per_n = 0;   ///< The compliance of this term alone, at its resonance.
  double whole_m_per_n = 0;  ///< That of the whole structure there.
};

/// What the cut sees of a structure: neither chip nor force has a part along the spindle. Where all
/// that is left moves along one line, one coordinate is enough.
struct Plane {
  std::size_t dimension = 2;
  double axis_rad = 0;  ///< Of the first coordinate, from the feed toward its left.
  std::vector<PlanePole> poles;

  /// The motion, in m, under a force in N that goes as exp(s t).
  std::array<Complex, 2> motion(Complex s, const std::array<Complex, 2>& force) const;
};

/// In the coordinates along and across the feed. Throws InputError for a pole with no damping.
Plane feed_plane(const Poles& poles, double feed_angle_rad);

/// The same structure with one coordinate, if that is enough.
Plane reduced(Plane plane);

/// The largest gain, in m/N, from force to motion over all directions and frequencies.
double peak_compliance(const Plane& plane);

}  // namespace taplobe::exact
