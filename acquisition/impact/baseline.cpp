#include "acquisition/impact/baseline.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "acquisition/fft.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kShortestStretchS = 0.04;  // Two cycles of the mains.
constexpr double kLongestStretchS = 1;
constexpr std::size_t kFewestStretchSamples = 16;
constexpr std::size_t kMostTones = 16;

void subtract(const Baseline::Tone& tone, std::size_t first, std::span<double> samples) {
  const Complex step = std::polar(1.0, tone.rad_per_sample);
  Complex phasor =
      tone.amplitude * std::polar(1.0, tone.rad_per_sample * static_cast<double>(first));
  for (double& value : samples) {
    value -= phasor.real();
    phasor *= step;
  }
}

/// A peak of a stretch's spectrum.
struct Candidate {
  double rad_per_sample = 0;
  double amplitude = 0;
  double over_noise = 0;  ///< In amplitude.
};

/// Quiet samples under a Hann window, which keeps other frequencies out of a mean or a tone.
class Stretch {
 public:
  Stretch(std::span<const double> samples, std::size_t first, std::size_t count)
      : first_(first), window_(hann_window(count)) {
    samples_.assign(&samples[first], &samples[first] + count);
  }

  double weight() const { return static_cast<double>(window_.size()) / 2; }
  double centre() const { return static_cast<double>(first_) + weight(); }
  void remove(const Baseline::Tone& tone) { subtract(tone, first_, samples_); }

  double level() const {
    double sum = 0;
    for (std::size_t i = 0; i < window_.size(); ++i) {
      sum += window_[i] * samples_[i];
    }
    return sum / weight();
  }

  Complex amplitude(double rad_per_sample) const {
    const Complex step = std::polar(1.0, -rad_per_sample);
    Complex phasor = std::polar(1.0, -rad_per_sample * static_cast<double>(first_));
    Complex sum;
    for (const double value : weighted()) {
      sum += value * phasor;
      phasor *= step;
    }
    return 2.0 * sum / weight();
  }

  /// The strongest first. Under a Hann window, three neighbouring magnitudes a, b, c place a tone
  /// 2 (c - a) / (a + 2 b + c) lines from the middle one.
  std::vector<Candidate> peaks(double rate_hz) const {
    // A peak of noise that is taken out puts an error in. Mains hum has few places to be.
    constexpr double kClearOfNoise = 25;
    constexpr double kClearHum = 9;
    std::vector<double> power;
    for (const Complex& line : real_fft(weighted())) {
      power.push_back(std::norm(line));
    }
    const std::vector<double> floor = statistics::noise_floor(power);
    std::vector<Candidate> found;
    for (std::size_t k = 2; k + 1 < power.size(); ++k) {
      if (power[k] > kClearHum * floor[k] && power[k] > power[k - 1] && power[k] >= power[k + 1]) {
        const double a = std::sqrt(power[k - 1]);
        const double b = std::sqrt(power[k]);
        const double c = std::sqrt(power[k + 1]);
        const double rad_per_sample =
            kPi * (static_cast<double>(k) + 2 * (c - a) / (a + 2 * b + c)) / weight();
        if (power[k] > kClearOfNoise * floor[k] ||
            is_mains(rad_per_sample * rate_hz / kTwoPi, 1.5)) {
          found.push_back({rad_per_sample, 2 * b / weight(), b / std::sqrt(floor[k])});
        }
      }
    }
    std::ranges::stable_sort(found, std::greater(), &Candidate::amplitude);
    found.resize(std::min(found.size(), kMostTones));
    return found;
  }

 private:
  std::vector<double> weighted() const {
    const double mean = level();
    std::vector<double> result(window_.size());
    for (std::size_t i = 0; i < result.size(); ++i) {
      result[i] = window_[i] * (samples_[i] - mean);
    }
    return result;
  }

  std::size_t first_;
  std::vector<double> window_;
  std::vector<double> samples_;
};

/// The sinusoid that passes through both stretches, if they agree on one. Its frequency is set by
/// the phase between them, so a motor whose speed wanders a little is still followed. One that is
/// in both but has changed too much cannot be taken out, and is all doubt.
std::optional<Baseline::Tone> tone_through(const Stretch& early, const Stretch& late,
                                           const Candidate& candidate) {
  constexpr double kMostChange = 0.35;
  constexpr double kMostWanderRad = 0.6;
  const Complex a = early.amplitude(candidate.rad_per_sample);
  const Complex b = late.amplitude(candidate.rad_per_sample);
  if (std::abs(b) < candidate.amplitude / 2) {
    return std::nullopt;  // It was the skirt of a tone that has been taken out.
  }
  const double span = late.centre() - early.centre();
  const double turn = std::arg(b * std::conj(a));
  const double turn_by_noise = 2 * kPi * span / late.weight() / candidate.over_noise;
  const double change = std::abs(std::abs(a) - std::abs(b));
  if (change >= kMostChange * std::abs(b) || std::abs(turn) > kMostWanderRad + turn_by_noise) {
    constexpr double kSurelyThere = 5;
    if (candidate.over_noise > kSurelyThere && 2 * change < std::max(std::abs(a), std::abs(b))) {
      return Baseline::Tone{candidate.rad_per_sample, 0, std::max(std::abs(a), std::abs(b))};
    }
    return std::nullopt;
  }
  const double rad_per_sample = candidate.rad_per_sample + turn / span;
  const double wander = std::max(0.0, std::abs(turn) - turn_by_noise);
  return Baseline::Tone{rad_per_sample,
                        (early.amplitude(rad_per_sample) * early.weight() +
                         late.amplitude(rad_per_sample) * late.weight()) /
                            (early.weight() + late.weight()),
                        change / 2 + std::abs(b) * (wander / 4 + 1 / candidate.over_noise)};
}

/// Takes the tones out of the stretches as it finds them, so that a strong one hides no weak one.
std::vector<Baseline::Tone> steady_tones(Stretch& early, Stretch& late,
                                         const std::vector<Candidate>& candidates) {
  std::vector<Baseline::Tone> tones;
  for (const Candidate& candidate : candidates) {
    if (const std::optional<Baseline::Tone> tone = tone_through(early, late, candidate)) {
      early.remove(*tone);
      late.remove(*tone);
      tones.push_back(*tone);
    }
  }
  return tones;
}

/// With nothing from before the blow, the two halves of the tail must do, and the tones are carried
/// back from there. A tone is then told from a mode by keeping its size as no mode of a machine
/// does, or by being mains hum where nothing rings.
std::vector<Baseline::Tone> tones_of_tail(Stretch early, Stretch late,
                                          std::vector<Candidate> candidates, double rate_hz,
                                          bool ringing) {
  constexpr double kLeastFrameDamping = 2e-3;
  constexpr double kHighestFrameHz = 400;  // Higher up, a bare steel part can ring for seconds.
  constexpr double kMostFall = 0.1;
  constexpr double kDoubtOfCarrying = 0.05;
  std::erase_if(candidates, [&](const Candidate& candidate) {
    const double hz = candidate.rad_per_sample * rate_hz / kTwoPi;
    const double fall = std::log(std::abs(early.amplitude(candidate.rad_per_sample)) /
                                 std::abs(late.amplitude(candidate.rad_per_sample)));
    const double fall_of_a_mode =
        kLeastFrameDamping * candidate.rad_per_sample * (late.centre() - early.centre());
    const bool steady = hz < kHighestFrameHz && std::abs(fall) + 1 / candidate.over_noise <
                                                    std::min(kMostFall, fall_of_a_mode);
    return !steady && (ringing || !is_mains(hz, 1));
  });
  std::vector<Baseline::Tone> tones = steady_tones(early, late, candidates);
  for (Baseline::Tone& tone : tones) {
    tone.doubt = 3 * tone.doubt + kDoubtOfCarrying * std::abs(tone.amplitude);
  }
  return tones;
}

}  // namespace

bool is_mains(double frequency_hz, double tolerance_hz) {
  constexpr double kHighestHarmonic = 25;
  return std::ranges::any_of(std::array{50.0, 60.0}, [&](double mains_hz) {
    return frequency_hz > mains_hz / 2 && frequency_hz < kHighestHarmonic * mains_hz &&
           std::abs(std::remainder(frequency_hz, mains_hz)) < tolerance_hz + 0.001 * frequency_hz;
  });
}

Baseline::Baseline(std::span<const double> samples, double rate_hz, std::size_t quiet_end,
                   bool ringing) {
  const std::size_t tail_count = good_fft_size_below(std::min(
      (samples.size() - quiet_end) / 2, static_cast<std::size_t>(kLongestStretchS * rate_hz)));
  const std::size_t tail_first = samples.size() - tail_count;
  if (tail_count < std::max(kFewestStretchSamples, static_cast<std::size_t>(0.004 * rate_hz))) {
    offset_ = statistics::robust_noise(quiet_end > 0 ? samples.first(quiet_end) : samples).centre;
    return;
  }
  Stretch tail(samples, tail_first, tail_count);
  offset_ = tail.level();
  const auto shortest =
      std::max(kFewestStretchSamples, static_cast<std::size_t>(kShortestStretchS * rate_hz));
  if (quiet_end >= shortest && tail_count >= shortest) {
    Stretch before(samples, 0, quiet_end);
    tones_ = steady_tones(before, tail, tail.peaks(rate_hz));
    slope_ = (tail.level() - before.level()) / (tail.centre() - before.centre());
    offset_ = before.level() - slope_ * before.centre();
  } else if (tail_count >= 2 * shortest) {
    tones_ = tones_of_tail(Stretch(samples, tail_first, tail_count / 2),
                           Stretch(samples, tail_first + tail_count / 2, tail_count / 2),
                           tail.peaks(rate_hz), rate_hz, ringing);
  }
}

std::vector<double> Baseline::removed_from(std::span<const double> samples, std::size_t first,
                                           std::size_t count) const {
  std::vector<double> result(std::min(count, samples.size() - first));
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i] = samples[first + i] - offset_ - slope_ * static_cast<double>(first + i);
  }
  for (const Tone& tone : tones_) {
    subtract(tone, first, result);
  }
  return result;
}

}  // namespace taplobe
