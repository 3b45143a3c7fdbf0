#include "stability/exact/harmonic/line_slopes.h"

#include <algorithm>
#include <cmath>

namespace taplobe::exact {
namespace {

/// Of the strongest line's product of force and weight.
constexpr double kFaintLine = 1e-4;

double strength(const VibrationLine& line) { return length(line.force) * length(line.weight); }

Complex along(const Shape& shape, const Direction& direction) {
  return shape[0] * direction.x + shape[1] * direction.y + shape[2] * direction.z;
}

}  // namespace

Onset onset_of(const HarmonicBorder& border, std::span<const Mode> modes, double axis_rad) {
  std::vector<VibrationLine> lines = border.lines;
  const double faint = kFaintLine * strength(std::ranges::max(lines, {}, strength));
  std::erase_if(lines, [&](const VibrationLine& line) { return strength(line) < faint; });

  Onset onset{.limit = border.limit, .by_ln_kt = border.by_ln_kt, .by_ln_kr = border.by_ln_kr};
  const Complex back = std::polar(1.0, -axis_rad);
  for (const Mode& mode : modes) {
    const Complex in_plane = back * Complex(mode.direction.x, mode.direction.y);
    const Direction direction{in_plane.real(), in_plane.imag(), mode.direction.z};
    const Direction turning{-direction.y, direction.x, 0};
    std::array<double, 4> slopes{};
    for (const VibrationLine& line : lines) {
      // The mode's compliance is g / k, with g = 1 / (1 - r^2 + 2 j zeta r).
      const double r = line.omega_rad_per_s * (1 / mode.omega_rad_per_s());
      const double loss = 2 * mode.damping_ratio * r;
      const Complex g = Complex(1 - r * r, -loss) * (1 / std::norm(Complex(1 - r * r, loss)));
      const Complex weight = g * along(line.weight, direction);
      const Complex force = along(line.force, direction);
      const Complex share = weight * force;
      const Complex bent = share * g;
      slopes[0] -= 2 * r * r * bent.real() + loss * bent.imag();
      slopes[1] += loss * bent.imag();
      slopes[2] -= share.real();
      slopes[3] +=
          (g * along(line.weight, turning) * force + weight * along(line.force, turning)).real();
    }
    for (const double slope : slopes) {
      onset.by_mode.push_back(slope / mode.stiffness_n_per_m);
    }
  }
  return onset;
}

}  // namespace taplobe::exact
