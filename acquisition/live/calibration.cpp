#include "acquisition/live/calibration.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "acquisition/review/usable_band.h"
#include "acquisition/spectra/channel_layout.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kLowestHz = 30;  // Below this the sensors' own high-pass filters turn the phase.
constexpr double kLeastError = 0.005;  // So that a few very clean lines do not decide alone.

struct ChainLine {
  double omega = 0;
  Complex value;       ///< Response over force, in the pickup's own quantity.
  double scatter = 0;  ///< Relative.

  double weight() const { return 1 / (scatter + kLeastError * kLeastError); }
  Complex without(double delay_s) const { return value * std::polar(1.0, omega * delay_s); }
};

std::vector<ChainLine> clear_lines(const Measurement& measurement) {
  const Frf& frf = measurement.frfs.front();
  const LineRange range = band_lines(frf);
  std::vector<ChainLine> lines;
  std::size_t driven_lines = 0;
  for (std::size_t k = range.first; k < range.end; ++k) {
    const double power = std::norm(frf.compliance[k]);
    const bool driven = measurement.force_level.empty() || measurement.force_level[k] > 0.2;
    driven_lines += driven ? 1 : 0;
    if (frf.frequency_hz[k] >= kLowestHz && driven && power > 25 * line_scatter(frf, k)) {
      const Complex s(frf.window_decay_per_s, kTwoPi * frf.frequency_hz[k]);
      lines.push_back({s.imag(), frf.compliance[k] * std::pow(s, derivative_order(frf.measured_as)),
                       line_scatter(frf, k) / power});
    }
  }
  if (lines.size() < 16 || 10 * lines.size() < driven_lines) {
    throw InputError(frf.name +
                     ": the pickup's signal does not follow the force, so there is nothing to "
                     "calibrate. Check the wiring, and that the signal is broadband.");
  }
  return lines;
}

/// Ends the lines where their size leaves that of the lowest by 5%: the mass has a resonance of its
/// own, as has the pickup on its wax.
void keep_rigid(std::vector<ChainLine>& lines) {
  std::vector<double> sizes;
  for (const ChainLine& line : lines) {
    sizes.push_back(std::abs(line.value));
  }
  const std::size_t lowest = std::max<std::size_t>(16, lines.size() / 10);
  const double level =
      statistics::median({sizes.begin(), sizes.begin() + static_cast<std::ptrdiff_t>(lowest)});
  const std::vector<double> smooth = statistics::running_median(sizes, 25);
  std::size_t end = lowest;
  while (end < lines.size() && std::abs(smooth[end] / level - 1) < 0.05) {
    ++end;
  }
  lines.resize(end);
}

/// From the phase between lines ever further apart, so that it never needs unwrapping.
double rough_delay_s(const std::vector<ChainLine>& lines) {
  double delay_s = 0;
  for (std::size_t apart = 1; apart < lines.size(); apart *= 2) {
    Complex turn;
    double span = 0;
    for (std::size_t k = apart; k < lines.size(); ++k) {
      const Complex step = lines[k].without(delay_s) * std::conj(lines[k - apart].without(delay_s));
      turn += step / std::abs(step);
      span += (lines[k].omega - lines[k - apart].omega) / static_cast<double>(lines.size() - apart);
    }
    delay_s -= std::arg(turn) / span;
  }
  return delay_s;
}

Complex weighted_mean(const std::vector<ChainLine>& lines, double delay_s) {
  Complex sum;
  double weights = 0;
  for (const ChainLine& line : lines) {
    sum += line.weight() * line.without(delay_s);
    weights += line.weight();
  }
  return sum / weights;
}

Findings doubts_about_chain(const ChainCalibration& result, const std::string& name) {
  Findings findings;
  if (result.flatness > 0.04) {
    findings.push_back(Finding::stop("calibration_unsure",
                                     fmt::format("a gain and a delay explain the response only to "
                                                 "{:.0f}%, so do not rely on these figures.",
                                                 100 * result.flatness),
                                     "Check that the mass hangs freely and the pickup is firm, or "
                                     "that both inputs have the same signal and the same filter.")
                           .about(name));
  }
  if (result.gain && std::abs(std::log(*result.gain)) > 0.2) {
    findings.push_back(
        Finding::stop(
            "calibration_far_off",
            fmt::format("the chain reads {:.3g} times the true value, more than sensors drift.",
                        *result.gain),
            "Check the mass, both sensitivities and any amplifier's gain before you change the rig "
            "file.")
            .about(name));
  }
  return findings;
}

}  // namespace

ChainCalibration calibrate_chain(const Measurement& measurement, std::optional<double> mass_kg) {
  if (measurement.frfs.empty()) {
    throw InputError("No hit was accepted, so there is nothing to calibrate.");
  }
  const Frf& frf = measurement.frfs.front();
  if (mass_kg && (frf.measured_as != Quantity::acceleration || !frf.axes.is_driving_point())) {
    throw InputError(frf.name +
                     ": a free mass calibrates an accelerometer along the blow, and there is none. "
                     "For another kind of pickup, use taplobe calibrate delay.");
  }
  std::vector<ChainLine> lines = clear_lines(measurement);
  if (mass_kg) {
    keep_rigid(lines);
  }
  ChainCalibration result{.axes = frf.axes,
                          .band = {lines.front().omega / kTwoPi, lines.back().omega / kTwoPi},
                          .delay_s = rough_delay_s(lines)};
  const double sign = std::copysign(1.0, weighted_mean(lines, result.delay_s).real());
  double moment = 0;  // Of the least-squares line through zero phase at zero frequency.
  double inertia = 0;
  for (const ChainLine& line : lines) {
    moment += line.weight() * line.omega * std::arg(sign * line.without(result.delay_s));
    inertia += line.weight() * line.omega * line.omega;
  }
  result.delay_s -= moment / inertia;

  const double level = weighted_mean(lines, result.delay_s).real();
  double misfit = 0;
  double noise = 0;
  double weights = 0;
  for (const ChainLine& line : lines) {
    misfit += line.weight() * std::norm(line.without(result.delay_s) / level - 1.0);
    noise += line.weight() * line.scatter;
    weights += line.weight();
  }
  result.flatness = std::sqrt(std::max(0.0, misfit - noise) / weights);
  // Noise averages out over the lines. What is not noise may be common to them all.
  const double variance = frf.correlated_lines * misfit / static_cast<double>(2 * lines.size()) +
                          weights * result.flatness * result.flatness / 2;
  result.delay_sigma_s = std::sqrt(variance / inertia);
  if (mass_kg) {
    result.reversed = sign * dot(frf.axes.response, frf.axes.force) < 0;
    result.gain = std::abs(level) * *mass_kg;
    result.gain_sigma = *result.gain * std::hypot(std::sqrt(variance / weights), frf.gain_sigma);
  }
  result.findings = doubts_about_chain(result, frf.name);
  return result;
}

}  // namespace taplobe
