#include "stability/frequency_domain/compliance.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>
#include <limits>

namespace taplobe {
namespace {

/// A mode's compliance turns by at most this many radians from one grid point to the next.
constexpr double kStepPerPoleDistance = 0.2;

/// Up there the limit is a million times the mode's stiffness over the cutting coefficient.
constexpr double kTopOverHighestMode = 1000;

/// The mode's pole, as s / (2 pi j); of an overdamped mode, the slower one.
Complex pole_hz(const Mode& mode) {
  constexpr double kLeastDamping = 1e-9;
  const double zeta = std::max(mode.damping_ratio, kLeastDamping);
  if (zeta >= 1) {
    return {0, mode.frequency_hz / (zeta + std::sqrt(zeta * zeta - 1))};
  }
  return mode.frequency_hz * Complex(std::sqrt(1 - zeta * zeta), zeta);
}

/// A mode with all that does not depend on frequency worked out, for three entries of the matrix.
struct ReadyMode {
  double seconds_per_cycle;
  double twice_damping;
  std::array<double, 3> weights;
};

std::array<Complex, 3> summed(const std::vector<ReadyMode>& modes, double frequency_hz) {
  Complex first;
  Complex second;
  Complex third;
  for (const ReadyMode& mode : modes) {
    const double r = frequency_hz * mode.seconds_per_cycle;
    const double real = 1 - r * r;
    const double imag = mode.twice_damping * r;
    const Complex response = Complex(real, -imag) * (1 / (real * real + imag * imag));
    first += mode.weights[0] * response;
    second += mode.weights[1] * response;
    third += mode.weights[2] * response;
  }
  return {first, second, third};
}

}  // namespace

std::vector<double> resonance_grid(std::span<const Mode> modes, double fineness) {
  std::vector<Complex> poles_hz;
  double top_hz = 0;
  for (const Mode& mode : modes) {
    poles_hz.push_back(pole_hz(mode));
    top_hz = std::max(top_hz, kTopOverHighestMode * mode.frequency_hz);
  }
  std::vector<double> grid_hz;
  for (double frequency_hz = 0; frequency_hz < top_hz;) {
    grid_hz.push_back(frequency_hz);
    double nearest = std::numeric_limits<double>::infinity();
    for (const Complex& pole : poles_hz) {
      const double offset_hz = pole.real() - frequency_hz;
      nearest = std::min(nearest, offset_hz * offset_hz + pole.imag() * pole.imag());
    }
    if (!(nearest > 0)) {
      throw InputError("Every mode needs a frequency above zero.");
    }
    frequency_hz += kStepPerPoleDistance / fineness * std::sqrt(nearest);
  }
  return grid_hz;
}

Compliance model_compliance(const Model& model) {
  return model_compliance(model, resonance_grid(model.modes));
}

Compliance model_compliance(const Model& model, std::vector<double> grid_hz) {
  std::vector<ReadyMode> plane;
  std::vector<ReadyMode> axial;
  for (const Mode& mode : model.modes) {
    const auto [x, y, z] = mode.direction;
    const double k = mode.stiffness_n_per_m;
    const double period_s = 1 / mode.frequency_hz;
    if (x != 0 || y != 0) {
      plane.push_back({period_s, 2 * mode.damping_ratio, {x * x / k, x * y / k, y * y / k}});
    }
    if (z != 0) {
      axial.push_back({period_s, 2 * mode.damping_ratio, {x * z / k, y * z / k, z * z / k}});
    }
  }
  Compliance compliance{[plane](double frequency_hz) {
                          const auto [xx, xy, yy] = summed(plane, frequency_hz);
                          return ComplianceMatrix{xx, xy, xy, yy};
                        },
                        std::move(grid_hz)};
  if (!axial.empty()) {
    compliance.axial = [axial](double frequency_hz) {
      const auto [xz, yz, zz] = summed(axial, frequency_hz);
      return AxialCompliance{xz, yz, xz, yz, zz};
    };
  }
  return compliance;
}

Compliance operator+(const Compliance& first, const Compliance& second) {
  if (first.grid_hz.empty() || second.grid_hz.empty()) {
    return first.grid_hz.empty() ? second : first;
  }
  const Band shared{std::max(first.grid_hz.front(), second.grid_hz.front()),
                    std::min(first.grid_hz.back(), second.grid_hz.back())};
  Compliance sum{[a = first.at, b = second.at](double frequency_hz) {
    return a(frequency_hz) + b(frequency_hz);
  }};
  sum.axial = first.axial ? first.axial : second.axial;
  if (first.axial && second.axial) {
    sum.axial = [a = first.axial, b = second.axial](double frequency_hz) {
      return a(frequency_hz) + b(frequency_hz);
    };
  }
  std::ranges::set_union(first.grid_hz, second.grid_hz, std::back_inserter(sum.grid_hz));
  std::erase_if(sum.grid_hz, [&](double frequency_hz) { return !shared.contains(frequency_hz); });
  return sum;
}

}  // namespace taplobe
