#include "acquisition/impact/ring_down.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <vector>

#include "acquisition/fft.h"
#include "acquisition/spectra/channel_layout.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kLowestModeHz = 10;  // Below this lie drift and the machine on its mounts.

/// After this many cycles a mode of 3% damping has 0.35% of its ringing left.
constexpr std::size_t kAmpleCycles = 30;

std::vector<double> periodogram(std::span<const double> samples) {
  const std::vector<double> window = hann_window(samples.size());
  double level = 0;
  for (std::size_t i = 0; i < window.size(); ++i) {
    level += 2 * window[i] * samples[i] / static_cast<double>(window.size());
  }
  std::vector<double> weighted(window.size());
  for (std::size_t i = 0; i < window.size(); ++i) {
    weighted[i] = window[i] * (samples[i] - level);
  }
  std::vector<double> power;
  for (const Complex& line : real_fft(weighted)) {
    power.push_back(std::norm(line));
  }
  return power;
}

/// For each line, the greatest magnitude of the spectrum from there upward, as a displacement.
std::vector<double> peaks_upward(std::span<const double> response, int order) {
  const std::vector<Complex> lines = real_fft(response);
  std::vector<double> peaks(lines.size() + 1);
  for (std::size_t k = lines.size() - 1; k > 0; --k) {
    const auto line = static_cast<double>(k);
    const double divisor = (order > 0 ? line : 1) * (order > 1 ? line : 1);
    peaks[k] = std::max(peaks[k + 1], std::sqrt(std::norm(lines[k])) / divisor);
  }
  return peaks;
}

/// From the lines that stand above the noise in the last third and fell since the middle third.
/// One that fell by q is left at q^-3, and made a peak of 2 |line| q^2.5 / ln q in the spectrum.
double left_in_lines(std::span<const double> response, double rate_hz, int order) {
  const std::size_t third = good_fft_size_below(response.size() / 3);
  if (third < 16) {
    return 1;
  }
  const std::vector<double> middle = periodogram(response.last(2 * third).first(third));
  const std::vector<double> last = periodogram(response.last(third));
  const std::vector<double> noise = statistics::noise_floor(last);
  const double thirds = static_cast<double>(response.size()) / static_cast<double>(third);
  std::vector<double> peaks;
  double left = 0;
  for (std::size_t k = 1; k + 1 < last.size(); ++k) {
    if (last[k] <= 16 * noise[k] || last[k] < last[k + 1] ||
        static_cast<double>(k) * rate_hz < kLowestModeHz * static_cast<double>(third)) {
      continue;
    }
    const double size = std::sqrt(last[k]);
    const double fall = std::sqrt(middle[k]) / size;
    if (fall < 1.1 + 4 * std::sqrt(noise[k]) / size) {
      continue;
    }
    if (peaks.empty()) {
      peaks = peaks_upward(response.first(3 * third), order);
    }
    const double missing =
        2 * size / (std::sqrt(fall) * std::log(fall)) / std::pow(3 * static_cast<double>(k), order);
    left = std::max(left, std::min(std::pow(fall, -thirds), missing / peaks[3 * k / 2]));
  }
  return left;
}

/// For records too short to part their modes: from the fall of the whole signal.
double left_overall(std::span<const double> response) {
  const std::size_t third = response.size() / 3;
  const double first = statistics::deviation(response.first(third));
  const double middle = statistics::deviation(response.subspan(third, third));
  const double last = statistics::deviation(response.last(third));
  const bool falling = first > 1.01 * middle && middle > 1.01 * last;
  // Noise would stop the fall; a mode keeps up at least a good part of its rate.
  const bool keeps_falling = falling && std::log(middle / last) > 0.4 * std::log(first / middle);
  return keeps_falling && last > 0.02 * first ? std::pow(last / first, 1.5) : 0;
}

double left_in(std::span<const double> response, double rate_hz, Quantity quantity) {
  return std::max(left_in_lines(response, rate_hz, derivative_order(quantity)),
                  left_overall(response));
}

/// What is left of the ringing of the peaks that make fewer than kAmpleCycles in the record and
/// matter as a displacement; empty if there is none. Such a mode may be no louder than the noise in
/// any sample, so it is sought in the spectrum W of the whole record. With L that of the second
/// half alone, the part left is (L / (W - L))^2.
std::optional<double> left_in_slow_peaks(std::span<const double> response, double rate_hz,
                                         int order) {
  constexpr double kHannMeanSquare = 0.375;
  constexpr double kMatters = 0.1;  // Of the greatest peak.
  const std::size_t half = good_fft_size_below(response.size() / 2);
  if (half < 4 * kAmpleCycles) {
    return std::nullopt;
  }
  response = response.first(2 * half);
  std::vector<double> late_power = periodogram(response.last(half));
  late_power.resize(2 * kAmpleCycles);
  const std::vector<double> floor = statistics::noise_floor(late_power);
  const std::vector<Complex> whole = real_fft(response);
  const auto size = [](const Complex& line) { return std::abs(line); };
  const auto least = [&](std::size_t first, std::size_t last) {
    return size(std::ranges::min(std::span(whole).subspan(first, last + 1 - first), {}, size));
  };
  // Rounding and rattles come only with the ringing, and show as the roughness of W.
  std::vector<double> steps;
  for (std::size_t k = 2; k < 2 * kAmpleCycles; ++k) {
    steps.push_back(std::norm(whole[k] - whole[k - 1]) / 2 / std::numbers::ln2);
  }
  const double roughness = statistics::median(std::move(steps));
  std::optional<double> left;
  for (std::size_t k = 3; k < kAmpleCycles; ++k) {
    const double peak = size(whole[k]);
    const double noise = std::sqrt(std::max(roughness, floor[k / 2] * 2 / kHannMeanSquare));
    const double foot = std::max(least(2 * k / 3 - 1, k), least(k, 3 * k / 2 + 1));
    if (static_cast<double>(k) * rate_hz < kLowestModeHz * static_cast<double>(response.size()) ||
        peak < size(whole[k - 1]) || peak < size(whole[k + 1]) || peak < 2 * foot + 3.5 * noise) {
      continue;
    }
    const double share = peak / std::pow(k, order) / peaks_upward(response, order)[k / 2];
    if (share < kMatters) {
      continue;
    }
    const double late = size(real_fft(response.last(half), 2 * half)[k]);
    const bool decays = late > 1.5 * noise && peak > 2.2 * late;
    left = std::max(left.value_or(0), decays ? share * std::pow(late / (peak - late), 2) : 0);
  }
  return left;
}

}  // namespace

RingDown judge_ring_down(std::span<const double> response, double rate_hz, Quantity quantity) {
  const double whole = left_in(response, rate_hz, quantity);
  const double half = left_in(response.first(response.size() / 2), rate_hz, quantity);
  // Twice the time squares what a mode leaves. Background vibration only wavers.
  const bool wavers = half > 0 && whole < 0.05 && whole > 0.7 * half;
  const std::optional<double> slow =
      left_in_slow_peaks(response, rate_hz, derivative_order(quantity));
  return {.left = std::max(wavers ? 0 : whole, slow.value_or(0)),
          .ample = !slow && (wavers || (whole < kNegligibleRinging / 3 && half < 0.01))};
}

double ample_record_s(double frequency_hz) { return kAmpleCycles / frequency_hz; }

}  // namespace taplobe
