#include "stability/exact/problem/phase_steps.h"

#include <algorithm>
#include <cmath>

namespace taplobe::exact {
namespace {

constexpr double kWidestStepRad = kPi / 7;
constexpr double kStepOverPoleDistance = 0.7;
constexpr double kNarrowestResonanceRad = 1e-9;

}  // namespace

PhaseSteps::PhaseSteps(const Plane& plane, double period_s,
                       const std::function<bool(const PlanePole&)>& counts) {
  for (const PlanePole& pole : plane.poles) {
    if (counts(pole)) {
      const Complex exponent = pole.pole_per_s * period_s;
      resonances_.emplace_back(std::abs(std::remainder(exponent.imag(), kTwoPi)),
                               std::max(-exponent.real(), kNarrowestResonanceRad));
    }
  }
}

double PhaseSteps::step_rad(double phase_rad) const {
  double nearest_squared = std::pow(kWidestStepRad / kStepOverPoleDistance, 2);
  for (const Complex resonance : resonances_) {
    nearest_squared = std::min(nearest_squared, std::norm(resonance - phase_rad));
  }
  return kStepOverPoleDistance * std::sqrt(nearest_squared);
}

std::vector<double> PhaseSteps::marks() const {
  std::vector<double> marks = {0};
  while (marks.back() < kPi) {
    marks.push_back(marks.back() + step_rad(marks.back()));
  }
  return marks;
}

}  // namespace taplobe::exact
