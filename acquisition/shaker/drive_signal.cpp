#include "acquisition/shaker/drive_signal.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <span>

#include "acquisition/fft.h"
#include "acquisition/impact/find_hits.h"

namespace taplobe {
namespace {

constexpr double kBurstS = 1;
constexpr double kPauseS = 0.5;
constexpr double kFadeS = 0.05;

void fade_ends(std::span<double> samples, double rate_hz) {
  const std::size_t count = std::min(samples.size() / 2, samples_in(kFadeS, rate_hz));
  for (std::size_t i = 0; i < count; ++i) {
    const double weight =
        0.5 - 0.5 * std::cos(kPi * static_cast<double>(i) / static_cast<double>(count));
    samples[i] *= weight;
    samples[samples.size() - 1 - i] *= weight;
  }
}

std::vector<double> bursts(const Band& band, double duration_s, double rate_hz) {
  std::vector<double> samples;
  const auto count = static_cast<unsigned>(std::max(1.0, duration_s / (kBurstS + kPauseS)));
  for (unsigned burst = 0; burst < count; ++burst) {
    const std::vector<double> noise = band_noise(band, kBurstS, rate_hz, burst + 1);
    samples.insert(samples.end(), noise.begin(), noise.end());
    samples.resize(samples.size() + samples_in(kPauseS, rate_hz));
  }
  return samples;
}

/// A sine whose frequency climbs the band at a steady ratio, smoothly or in steps.
std::vector<double> climbing_sine(const Band& band, double duration_s, double rate_hz,
                                  bool stepped) {
  std::vector<double> samples(samples_in(duration_s, rate_hz));
  const double growth = std::log(band.high_hz / band.low_hz) / static_cast<double>(samples.size());
  double phase = 0;
  double frequency_hz = 0;
  std::size_t next_step = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (i >= next_step) {
      frequency_hz = band.low_hz * std::exp(growth * static_cast<double>(i));
      next_step = stepped ? i + samples_in(std::max(0.1, 10 / frequency_hz), rate_hz) : 0;
    }
    samples[i] = std::sin(phase);
    phase = std::fmod(phase + kTwoPi * frequency_hz / rate_hz, kTwoPi);
  }
  fade_ends(samples, rate_hz);
  return samples;
}

}  // namespace

std::vector<double> band_noise(const Band& band, double duration_s, double rate_hz, unsigned seed) {
  const std::size_t size = good_fft_size(samples_in(duration_s, rate_hz));
  std::mt19937 random(seed);
  std::vector<Complex> lines(size / 2 + 1);
  for (std::size_t k = 1; k < lines.size(); ++k) {
    if (band.contains(static_cast<double>(k) * rate_hz / static_cast<double>(size))) {
      lines[k] = std::polar(1.0, kTwoPi * static_cast<double>(random()) / std::mt19937::max());
    }
  }
  std::vector<double> samples = inverse_real_fft(lines, size);
  fade_ends(samples, rate_hz);
  const auto [lowest, highest] = std::ranges::minmax(samples);
  if (const double peak = std::max(-lowest, highest); peak > 0) {
    for (double& sample : samples) {
      sample /= peak;
    }
  }
  return samples;
}

std::vector<double> drive_signal(ShakerSignal signal, const Band& band, double duration_s,
                                 double rate_hz) {
  if (signal == ShakerSignal::burst_random) {
    return bursts(band, duration_s, rate_hz);
  }
  return climbing_sine(band, duration_s, rate_hz, signal == ShakerSignal::stepped_sine);
}

}  // namespace taplobe
