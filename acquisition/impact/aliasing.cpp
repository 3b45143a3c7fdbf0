#include "acquisition/impact/aliasing.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr std::size_t kMostHitsExamined = 8;

double mean_power(std::span<const Complex> lines) {
  double sum = 0;
  for (const Complex& line : lines) {
    sum += std::norm(line);
  }
  return sum / static_cast<double>(lines.size());
}

/// The sum of the acceleration's samples over that of the force's, if it is far from zero. It is
/// the same on each of the lowest lines, where drift falls and a true response rises.
std::optional<double> sum_left_over(const HitSpectra& hit) {
  constexpr double kLeftOver = 0.03;  // Of the root mean square of the lines.
  const PickupSpectrum& response = hit.pickups.front();
  const double least = kLeftOver * kLeftOver * mean_power(response.lines);
  const Complex sum = response.lines[2] / hit.force[2];
  for (std::size_t k = 1; k <= 3; ++k) {
    if (std::norm(response.lines[k]) < least + 9 * (response.noise[k] + response.bias[k]) ||
        !(std::abs(response.lines[k] / hit.force[k] - sum) < 0.4 * std::abs(sum))) {
      return std::nullopt;
    }
  }
  return sum.real();
}

/// A part that hangs free has such a sum too, but the same at every hit.
bool fails_to_come_to_rest(const std::vector<HitSpectra>& hits) {
  constexpr double kUnresolvedPulse = 0.2;  // The force at the last lines, over that at the first.
  std::vector<double> sums;
  bool unresolved = false;
  for (const HitSpectra& hit : hits) {
    if (const std::optional<double> sum = sum_left_over(hit)) {
      sums.push_back(*sum);
      const std::span<const Complex> force(hit.force);
      const std::size_t few = force.size() / 20 + 1;
      unresolved = unresolved || mean_power(force.last(few)) >
                                     std::pow(kUnresolvedPulse, 2) * mean_power(force.first(few));
    }
  }
  return 2 * sums.size() > hits.size() &&
         (unresolved || statistics::deviation(sums) > 0.3 * std::abs(statistics::mean(sums)));
}

/// The share of the response's power that lies where the phase is loose and the size is not. Over
/// the width of a resonance, a mode that wanders changes both alike. Phases are doubled, so that a
/// blow from the other side counts as the same.
double share_of_loose_phase(const std::vector<HitSpectra>& hits) {
  constexpr double kClearLine = 25;
  constexpr double kLooseVariance = 0.15;  // rad^2
  constexpr std::size_t kWidths = 10;  // A resonance and its flanks reach f / 10 to either side.
  const std::size_t count = hits.front().force.size();
  std::vector<double> powers(count);
  std::vector<double> looseness(count);  // Times the power, summed up to each line.
  double all = 0;
  for (std::size_t k = 1; k < count; ++k) {
    double power = 0;
    Complex turn;
    std::vector<double> log_sizes;
    for (const HitSpectra& hit : hits) {
      const Complex& response = hit.pickups.front().lines[k];
      power += std::norm(response);
      if (std::norm(response) > kClearLine * hit.pickups.front().noise[k] &&
          std::norm(hit.force[k]) > kClearLine * (hit.force_noise + hit.force_floor)) {
        const Complex ratio = response / hit.force[k];
        turn += ratio * ratio / std::norm(ratio);
        log_sizes.push_back(std::log(std::norm(ratio)) / 2);
      }
    }
    all += power;
    looseness[k] = looseness[k - 1];
    if (log_sizes.size() >= 3) {
      const double phase_variance =
          -std::log(std::max(0.05, std::abs(turn) / static_cast<double>(log_sizes.size()))) / 2;
      const double size_variance = std::pow(statistics::deviation(log_sizes), 2);
      powers[k] = power;
      looseness[k] += power * (phase_variance - kLooseVariance - 2 * size_variance);
    }
  }
  double loose = 0;
  for (std::size_t k = 1; k < count; ++k) {
    const std::size_t last = std::min(count - 1, k + k / kWidths);
    loose += looseness[last] > looseness[k - k / kWidths - 1] ? powers[k] : 0;
  }
  return all > 0 ? loose / all : 0;
}

}  // namespace

std::optional<Finding> aliasing_in(std::span<const Blow* const> blows, const HitFrame& frame) {
  constexpr double kAliasedShare = 0.15;
  const std::size_t count = std::min(blows.size(), kMostHitsExamined);
  std::vector<HitSpectra> hits;
  for (std::size_t i = 0; i < count; ++i) {
    hits.push_back(spectra_of(*blows[i * blows.size() / count], frame));
  }
  const bool accelerometer =
      blows.front()->layout.pickups.front().quantity == Quantity::acceleration;
  if (!(accelerometer && fails_to_come_to_rest(hits)) &&
      share_of_loose_phase(hits) < kAliasedShare) {
    return std::nullopt;
  }
  return Finding::stop(
      "aliasing",
      fmt::format("the recording shows aliasing: the structure rings above {:.0f} Hz, half the "
                  "sample rate, and the inputs let that through. Such a mode appears at a false "
                  "frequency with a false stiffness.",
                  frame.rate_hz / 2),
      fmt::format("Sample at {:.0f} Hz or more, with an anti-alias filter if the device has one.",
                  3 * frame.rate_hz));
}

}  // namespace taplobe
