#pragma once

#include <functional>
#include <vector>

#include "stability/exact/problem/plane.h"

namespace taplobe::exact {

/// How finely to sample the phase of a multiplier on the unit circle: closer together near the
/// multipliers of the free structure, around which the loop's gains swing in circles.
class PhaseSteps {
 public:
  PhaseSteps(const Plane& plane, double period_s,
             const std::function<bool(const PlanePole&)>& counts);

  double step_rad(double phase_rad) const;

  /// From 0, a step apart, up to the first that is not below pi.
  std::vector<double> marks() const;

 private:
  std::vector<Complex> resonances_;  ///< Phase, and decay in a period.
};

}  // namespace taplobe::exact
