#include "acquisition/impact/baseline.h"

#include <algorithm>
#include <cmath>

#include "acquisition/fft.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kShortestStretchS = 0.04;  // Two cycles of the mains.
constexpr double kLongestStretchS = 1;
constexpr int kHarmonics = 7;

/// Quiet samples under a Hann window, which keeps other frequencies out of a mean or a tone. Runs
/// of samples are first averaged, since hum needs no high rate.
class Stretch {
 public:
  Stretch(std::span<const double> samples, std::size_t first, std::size_t count, std::size_t run)
      : run_(static_cast<double>(run)),
        start_(static_cast<double>(first) + (run_ - 1) / 2),
        weighted_(hann_window(count / run)) {
    std::vector<double> means;
    for (std::size_t i = 0; i < weighted_.size(); ++i) {
      means.push_back(statistics::mean(samples.subspan(first + i * run, run)));
      level_ += weighted_[i] * means[i] / weight();
    }
    for (std::size_t i = 0; i < weighted_.size(); ++i) {
      weighted_[i] *= means[i] - level_;
    }
  }

  double level() const { return level_; }
  double weight() const { return static_cast<double>(weighted_.size()) / 2; }
  double centre() const { return start_ + weight() * run_; }

  Complex amplitude(double rad_per_sample) const {
    const Complex step = std::polar(1.0, -rad_per_sample * run_);
    Complex phasor = std::polar(1.0, -rad_per_sample * start_);
    Complex sum;
    for (const double value : weighted_) {
      sum += value * phasor;
      phasor *= step;
    }
    const double averaging =
        std::sin(rad_per_sample * run_ / 2) / (run_ * std::sin(rad_per_sample / 2));
    return 2.0 * sum / (weight() * averaging);
  }

 private:
  double run_;
  double start_;
  std::vector<double> weighted_;
  double level_ = 0;
};

/// The harmonics of one mains frequency that both stretches agree on.
std::vector<Baseline::Tone> steady_tones(const Stretch& early, const Stretch& late,
                                         double rad_per_sample, int harmonics) {
  std::vector<Baseline::Tone> tones;
  for (int h = 1; h <= harmonics && h * rad_per_sample < 0.8 * kPi; ++h) {
    const Complex a = early.amplitude(h * rad_per_sample);
    const Complex b = late.amplitude(h * rad_per_sample);
    const Complex both =
        (a * early.weight() + b * late.weight()) / (early.weight() + late.weight());
    if (std::abs(a - b) < 0.35 * std::abs(both)) {
      tones.push_back({h * rad_per_sample, both});
    }
  }
  return tones;
}

/// The mains strays from its nominal frequency, so the one that explains most is searched for.
std::vector<Baseline::Tone> find_hum(const Stretch& early, const Stretch& late, double rate_hz) {
  constexpr double kStrayHz = 0.4;
  const double span_s = (late.centre() - early.centre()) / rate_hz;
  const int steps = static_cast<int>(std::ceil(kStrayHz * span_s / 0.01));
  double best_power = 0;
  double best = 0;
  for (const double nominal_hz : {50.0, 60.0}) {
    for (int step = -steps; step <= steps; ++step) {
      const double rad_per_sample = kTwoPi * (nominal_hz + kStrayHz * step / steps) / rate_hz;
      double power = 0;
      for (const Baseline::Tone& tone : steady_tones(early, late, rad_per_sample, 3)) {
        power += std::norm(tone.amplitude);
      }
      if (power > best_power) {
        best_power = power;
        best = rad_per_sample;
      }
    }
  }
  return best_power > 0 ? steady_tones(early, late, best, kHarmonics)
                        : std::vector<Baseline::Tone>();
}

}  // namespace

Baseline::Baseline(std::span<const double> samples, double rate_hz, std::size_t quiet_end,
                   bool ringing) {
  const std::size_t tail_count = std::min((samples.size() - quiet_end) / 2,
                                          static_cast<std::size_t>(kLongestStretchS * rate_hz));
  const std::size_t tail_first = samples.size() - tail_count;
  const std::size_t run = std::max<std::size_t>(1, static_cast<std::size_t>(rate_hz / 4000));
  if (tail_count < 16 * run) {
    offset_ = statistics::robust_noise(quiet_end > 0 ? samples.first(quiet_end) : samples).centre;
    return;
  }
  const Stretch tail(samples, tail_first, tail_count, run);
  offset_ = tail.level();
  const auto shortest = std::max(16 * run, static_cast<std::size_t>(kShortestStretchS * rate_hz));
  if (quiet_end >= shortest && tail_count >= shortest) {
    const Stretch before(samples, 0, quiet_end, run);
    slope_ = (tail.level() - before.level()) / (tail.centre() - before.centre());
    offset_ = before.level() - slope_ * before.centre();
    hum_ = find_hum(before, tail, rate_hz);
  } else if (!ringing && tail_count >= 2 * shortest) {
    const std::size_t half = tail_count / 2;
    hum_ = find_hum(Stretch(samples, tail_first, half, run),
                    Stretch(samples, tail_first + half, half, run), rate_hz);
  }
}

std::vector<double> Baseline::removed_from(std::span<const double> samples, std::size_t first,
                                           std::size_t count) const {
  std::vector<double> result(std::min(count, samples.size() - first));
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i] = samples[first + i] - offset_ - slope_ * static_cast<double>(first + i);
  }
  for (const Tone& tone : hum_) {
    const Complex step = std::polar(1.0, tone.rad_per_sample);
    Complex phasor =
        tone.amplitude * std::polar(1.0, tone.rad_per_sample * static_cast<double>(first));
    for (double& value : result) {
      value -= phasor.real();
      phasor *= step;
    }
  }
  return result;
}

}  // namespace taplobe
