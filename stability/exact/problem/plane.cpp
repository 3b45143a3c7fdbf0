#include "stability/exact/problem/plane.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stability/cut/edge_outline.h"

namespace taplobe::exact {
namespace {

constexpr double kNegligible = 1e-9;  // share of a shape

Shape turned(const Shape& shape, double angle_rad, std::size_t dimension) {
  const double c = std::cos(angle_rad);
  const double s = std::sin(angle_rad);
  return {c * shape[0] + s * shape[1], c * shape[1] - s * shape[0], dimension == 3 ? shape[2] : 0};
}

bool is_axial(const Shape& shape) { return std::abs(shape[2]) > kNegligible * length(shape); }

bool leans(const Shape& shape) {
  return is_axial(shape) && length({shape[0], shape[1]}) > kNegligible * length(shape);
}

/// The largest singular value of the compliance; in three coordinates, a bound on it.
double gain(const Plane& plane, double omega_rad_per_s) {
  const Shape first = plane.motion({0, omega_rad_per_s}, {1, 0});
  const Shape second = plane.motion({0, omega_rad_per_s}, {0, 1});
  if (plane.dimension == 3) {
    return std::hypot(length(first), length(second),
                      length(plane.motion({0, omega_rad_per_s}, {0, 0, 1})));
  }
  const double half = (std::pow(length(first), 2) + std::pow(length(second), 2)) / 2;
  const double determinant = std::norm(first[0] * second[1] - first[1] * second[0]);
  return std::sqrt(half + std::sqrt(std::max(0.0, half * half - determinant)));
}

}  // namespace

double length(const Shape& shape) {
  return std::sqrt(std::norm(shape[0]) + std::norm(shape[1]) + std::norm(shape[2]));
}

std::size_t felt_dimension(const Poles& poles, const MillingCut& cut) {
  // A square shoulder's axial force reaches the chip only through a mode that leans.
  const auto counts = [&](const Pole& pole) {
    return is_square_shouldered(cut) ? cut.ka_pa != 0 && (leans(pole.force) || leans(pole.response))
                                     : is_axial(pole.force) || is_axial(pole.response);
  };
  return std::ranges::any_of(poles, counts) ? 3 : 2;
}

double direction_period_rad(const Plane& plane) {
  const auto leaning = [](const PlanePole& pole) {
    return leans(pole.force) || leans(pole.response);
  };
  return std::ranges::any_of(plane.poles, leaning) ? kTwoPi : kPi;
}

Shape Plane::motion(Complex s, const Shape& force) const {
  Shape sum{};
  for (const PlanePole& pole : poles) {
    Complex direct;
    Complex mirrored;
    for (std::size_t c = 0; c < dimension; ++c) {
      direct += pole.force[c] * force[c];
      mirrored += std::conj(pole.force[c]) * force[c];
    }
    direct /= s - pole.pole_per_s;
    mirrored /= s - std::conj(pole.pole_per_s);
    for (std::size_t c = 0; c < dimension; ++c) {
      sum[c] += pole.response[c] * direct + std::conj(pole.response[c]) * mirrored;
    }
  }
  return sum;
}

Plane feed_plane(const Poles& poles, double feed_angle_rad, std::size_t dimension) {
  Plane plane{.dimension = dimension};
  for (const Pole& pole : poles) {
    const Shape response = turned(pole.response, feed_angle_rad, dimension);
    const Shape force = turned(pole.force, feed_angle_rad, dimension);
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
  if (plane.poles.empty() || plane.dimension == 3) {
    return plane;
  }
  const Shape& first = plane.poles.front().force;
  const double axis_rad = std::atan2(2 * (first[0] * std::conj(first[1])).real(),
                                     std::norm(first[0]) - std::norm(first[1])) /
                          2;
  Plane line{.dimension = 1, .axis_rad = axis_rad, .poles = plane.poles};
  for (PlanePole& pole : line.poles) {
    for (Shape* shape : {&pole.response, &pole.force}) {
      const Shape along = turned(*shape, axis_rad, 2);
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
    peak = std::max(peak, pole.whole_m_per_n);
  }
  for (const PlanePole& pole : plane.poles) {
    for (int step = -kSteps; step <= kSteps && pole.whole_m_per_n + pole.peak_m_per_n > peak;
         ++step) {
      const double omega = pole.pole_per_s.imag() + step * kStep * pole.pole_per_s.real();
      peak = std::max(peak, gain(plane, omega));
    }
  }
  return kMargin * peak;
}

}  // namespace taplobe::exact
