#include "acquisition/review/mounting.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "acquisition/review/usable_band.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kReadsDouble = 0.7;  // r, where 1 / (1 - r^2) is 2.

std::optional<double> mounting_resonance_hz(const Frf& frf) {
  constexpr double kLeastRise = 2.5;     // Over the accelerance of the octave below.
  constexpr double kLeastWidth = 0.025;  // Wax and magnets are damped more than a tool's steel.
  const std::vector<double>& f = frf.frequency_hz;
  const LineRange range = band_lines(frf);
  const std::size_t peak = peak_line(frf);
  const auto accelerance = [&](std::size_t k) { return frf.compliance[k] * f[k] * f[k]; };
  const auto reversed_part = [&](std::size_t k) {
    const Complex& value = frf.compliance[k];
    const bool sure =
        value.imag() > 0.5 * std::abs(value) && std::norm(value.imag()) > 25 * line_scatter(frf, k);
    return sure ? accelerance(k).imag() : 0;
  };
  std::size_t top = peak;
  double height = 0;
  for (std::size_t k = peak + 1; k + 1 < range.end; ++k) {
    const double here = std::min({reversed_part(k - 1), reversed_part(k), reversed_part(k + 1)});
    if (kReadsDouble * f[k] > 1.1 * f[peak] && here > height) {
      height = here;
      top = k;
    }
  }
  std::vector<double> below;
  for (std::size_t k = range.first; k < top; ++k) {
    if (Band{kReadsDouble * f[top] / 2, kReadsDouble * f[top]}.contains(f[k])) {
      below.push_back(std::abs(accelerance(k)));
    }
  }
  if (height == 0 || below.size() < 8 || height < kLeastRise * statistics::median(below) ||
      half_power_width_hz(frf, top) < kLeastWidth * f[top]) {
    return std::nullopt;
  }
  return f[top];
}

}  // namespace

void end_below_mounting_resonance(Frf& frf, Findings& findings) {
  // A mode with a node between pickup and blow is reversed too, and looks just the same.
  constexpr double kRoomForANodeM = 0.01;
  if (!frf.axes.is_driving_point() || frf.measured_as != Quantity::acceleration ||
      std::abs(frf.heights.pickup_m - frf.heights.blow_m) > kRoomForANodeM) {
    return;
  }
  const std::optional<double> mounting_hz = mounting_resonance_hz(frf);
  if (!mounting_hz) {
    return;
  }
  const double peak_hz = frf.frequency_hz[peak_line(frf)];
  for (std::size_t k = 0; k < frf.frequency_hz.size(); ++k) {
    const double r = frf.frequency_hz[k] / *mounting_hz;
    if (r <= kReadsDouble) {
      frf.band.high_hz = frf.frequency_hz[k];
    } else {
      // The true value is the reading times 1 - r^2, but for the damping.
      frf.variance[k] += std::norm(r * r * frf.compliance[k]) * frf.correlated_lines;
    }
  }
  findings.push_back(
      Finding::caution(
          "mounting_resonance",
          fmt::format("the pickup seems to have a mounting resonance near {:.0f} Hz. The band ends "
                      "below it, and the main peak reads {:.0f}% too flexible.",
                      *mounting_hz, 100 / (1 - std::pow(peak_hz / *mounting_hz, 2)) - 100),
          "Fix the pickup with a thinner layer of wax or with glue, or use a lighter one.")
          .about(frf.name));
}

}  // namespace taplobe
