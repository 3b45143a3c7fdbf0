#include "stability/exact/problem/poles.h"

#include <cmath>

namespace taplobe {
namespace {

/// At critical damping the two poles meet and their residues are infinite, so it is stepped over.
constexpr double kCriticalMargin = 1e-6;

Pole along(const Direction& direction, Complex pole_per_s, Complex residue) {
  return {.pole_per_s = pole_per_s,
          .response = {residue * direction.x, residue * direction.y, residue * direction.z},
          .force = {direction.x, direction.y, direction.z}};
}

Complex component(const std::array<Complex, 3>& shape, const Direction& direction) {
  return shape[0] * direction.x + shape[1] * direction.y + shape[2] * direction.z;
}

}  // namespace

Poles poles_of(const Model& model) {
  Poles poles;
  poles.reserve(model.modes.size());
  for (const Mode& mode : model.modes) {
    const double zeta = std::abs(mode.damping_ratio - 1) < kCriticalMargin ? 1 - kCriticalMargin
                                                                           : mode.damping_ratio;
    const double omega = mode.omega_rad_per_s();
    const double split = omega * std::sqrt(std::abs(1 - zeta * zeta));
    const double residue = 1 / (2 * mode.mass_kg() * split);
    if (zeta < 1) {
      poles.push_back(along(mode.direction, {-zeta * omega, split}, {0, -residue}));
    } else {
      poles.push_back(along(mode.direction, -zeta * omega + split, residue / 2));
      poles.push_back(along(mode.direction, -zeta * omega - split, -residue / 2));
    }
  }
  return poles;
}

Complex compliance(const Poles& poles, const Axes& axes, double frequency_hz) {
  const Complex s(0, kTwoPi * frequency_hz);
  Complex sum;
  for (const Pole& pole : poles) {
    const Complex residue =
        component(pole.response, axes.response) * component(pole.force, axes.force);
    sum += residue / (s - pole.pole_per_s) + std::conj(residue) / (s - std::conj(pole.pole_per_s));
  }
  return sum;
}

}  // namespace taplobe
