#include "stability/exact/problem/plane.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace taplobe::exact {
namespace {

constexpr double kNegligible = 1e-9;  // share of a shape

using Pair = std::array<Complex, 2>;

Pair turned(Complex x, Complex y, double angle_rad) {
  const double c = std::cos(angle_rad);
  const double s = std::sin(angle_rad);
  return {c * x + s * y, c * y - s * x};
}

double length(const Pair& pair) { return std::sqrt(std::norm(pair[0]) + std::norm(pair[1])); }

/// The larger singular value of the compliance.
double gain(const Plane& plane, double omega_rad_per_s) {
  const Pair first = plane.motion({0, omega_rad_per_s}, {1, 0});
  const Pair second = plane.motion({0, omega_rad_per_s}, {0, 1});
  const double half = (std::pow(length(first), 2) + std::pow(length(second), 2)) / 2;
  const double determinant = std::norm(first[0] * second[1] - first[1] * second[0]);
  return std::sqrt(half + std::sqrt(std::max(0.0, half * half - determinant)));
}

}  // namespace

Pair Plane::motion(Complex s, const Pair& force) const {
  Pair sum{};
  for (const PlanePole& pole : poles) {
    const Complex direct =
        (pole.force[0] * force[0] + pole.force[1] * force[1]) / (s - pole.pole_per_s);
    const Complex mirrored =
        (std::conj(pole.force[0]) * force[0] + std::conj(pole.force[1]) * force[1]) /
        (s - std::conj(pole.pole_per_s));
    for (std::size_t c = 0; c < dimension; ++c) {
      sum[c] += pole.response[c] * direct + std::conj(pole.response[c]) * mirrored;
    }
  }
  return sum;
}

Plane feed_plane(const Poles& poles, double feed_angle_rad) {
  Plane plane;
  for (const Pole& pole : poles) {
    const Pair response = turned(pole.response[0], pole.response[1], feed_angle_rad);
    const Pair force = turned(pole.force[0], pole.force[1], feed_angle_rad);
    if (length(response) <= kNegligible * std::abs(pole.response[2]) ||
        length(force) <= kNegligible * std::abs(pole.force[2])) {
      continue;
    }
    const double peak = length(response) * length(force) / -pole.pole_per_s.real();
    if (!(peak > 0) || !std::isfinite(peak)) {
      throw InputError(fmt::format(
          "The mode at {:.4g} Hz would ring for ever or has no stiffness. Give it a frequency, a "
          "damping ratio and a stiffness above zero.",
          std::abs(pole.pole_per_s) / kTwoPi));
    }
    plane.poles.push_back({pole.pole_per_s, response, force, peak});
  }
  for (PlanePole& pole : plane.poles) {
    pole.whole_m_per_n = gain(plane, std::abs(pole.pole_per_s));
  }
  return plane;
}

Plane reduced(Plane plane) {
  if (plane.poles.empty()) {
    return plane;
  }
  const Pair& first = plane.poles.front().force;
  const double axis_rad = std::atan2(2 * (first[0] * std::conj(first[1])).real(),
                                     std::norm(first[0]) - std::norm(first[1])) /
                          2;
  Plane line{.dimension = 1, .axis_rad = axis_rad, .poles = plane.poles};
  for (PlanePole& pole : line.poles) {
    for (Pair* shape : {&pole.response, &pole.force}) {
      const Pair along = turned((*shape)[0], (*shape)[1], axis_rad);
      if (std::abs(along[1]) > kNegligible * std::abs(along[0])) {
        return plane;
      }
      *shape = {along[0], 0};
    }
  }
  return line;
}

double peak_compliance(const Plane& plane) {
  constexpr int kSteps = 12;        // to each side of a resonance
  constexpr double kStep = 0.25;    // of its half width
  constexpr double kMargin = 1.02;  // for a peak between two steps
  double peak = gain(plane, 0);
  for (const PlanePole& pole : plane.poles) {
    for (int step = -kSteps; step <= kSteps; ++step) {
      const double omega = pole.pole_per_s.imag() + step * kStep * pole.pole_per_s.real();
      peak = std::max(peak, gain(plane, omega));
    }
  }
  return kMargin * peak;
}

}  // namespace taplobe::exact
