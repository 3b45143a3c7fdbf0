#include "acquisition/impact/ring_down.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "acquisition/fft.h"
#include "acquisition/spectra/channel_layout.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kLowestModeHz = 10;  // Below this lie drift and the machine on its mounts.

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

}  // namespace

RingDown judge_ring_down(std::span<const double> response, double rate_hz, Quantity quantity) {
  const double whole = left_in(response, rate_hz, quantity);
  const double half = left_in(response.first(response.size() / 2), rate_hz, quantity);
  // Twice the time squares what a mode leaves. Background vibration only wavers.
  if (half > 0 && whole < 0.05 && whole > 0.7 * half) {
    return {.left = 0, .ample = true};
  }
  return {.left = whole, .ample = whole < kNegligibleRinging / 3 && half < 0.01};
}

}  // namespace taplobe
