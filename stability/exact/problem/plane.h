#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "stability/cut/cut.h"
#include "stability/exact/problem/poles.h"

namespace taplobe::exact {

using Shape = std::array<Complex, 3>;

struct PlanePole {
  Complex pole_per_s;
  Shape response{};
  Shape force{};
  double peak_m_per_n = 0;   ///< The compliance of this term alone, at its resonance.
  double whole_m_per_n = 0;  ///< That of the whole structure there.
};

/// What the cut sees of a structure. A square shoulder does not feel motion along the spindle, and
/// where all that is left moves along one line, one coordinate is enough.
struct Plane {
  std::size_t dimension = 2;
  double axis_rad = 0;  ///< Of the first coordinate, from the feed toward its left.
  std::vector<PlanePole> poles;

  /// The motion, in m, under a force in N that goes as exp(s t).
  Shape motion(Complex s, const Shape& force) const;
};

/// How many coordinates the cut needs: 3 where motion along the spindle counts, else 2.
std::size_t felt_dimension(const Poles& poles, const MillingCut& cut);

/// In the coordinates along the feed, across it and along the spindle, or the first two. Throws
/// InputError for a pole with no damping.
Plane feed_plane(const Poles& poles, double feed_angle_rad, std::size_t dimension);

/// After what turn of the feed the structure looks the same: half a turn, unless a mode leans out
/// of the cutting plane.
double direction_period_rad(const Plane& plane);

double length(const Shape& shape);

/// The same structure with one coordinate, if that is enough.
Plane reduced(Plane plane);

/// The largest gain, in m/N, from force to motion over all directions and frequencies.
double peak_compliance(const Plane& plane);

}  // namespace taplobe::exact
