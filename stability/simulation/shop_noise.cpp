#include "stability/simulation/shop_noise.h"

#include <algorithm>
#include <cmath>
#include <complex>

#include "base/statistics.h"

namespace taplobe::simulation {
namespace {

double drawn_between(double low, double high, std::mt19937_64& random) {
  return std::uniform_real_distribution<double>(low, high)(random);
}

void add_echo(std::vector<double>& samples, const CutRecordingOptions& options,
              std::mt19937_64& random) {
  constexpr int kReflections = 40;
  constexpr double kFadeS = 0.06;
  std::normal_distribution<double> normal;
  std::vector<std::pair<std::size_t, double>> reflections;
  double power = 0;
  for (int i = 0; i < kReflections; ++i) {
    const double late_s = drawn_between(0.002, 0.25, random);
    const double gain = normal(random) * std::exp(-late_s / kFadeS);
    reflections.emplace_back(static_cast<std::size_t>(late_s * options.rate_hz), gain);
    power += gain * gain;
  }
  const std::vector<double> direct = samples;
  for (const auto& [late, gain] : reflections) {
    const double scaled = gain * options.echo / std::sqrt(power);
    for (std::size_t i = late; i < samples.size(); ++i) {
      samples[i] += scaled * direct[i - late];
    }
  }
}

/// The standard deviation while the tool is fully in the work, or of the whole if it never is.
double clean_level(std::span<const double> samples, const CutRecordingOptions& options) {
  const std::size_t first =
      std::min(samples.size(),
               static_cast<std::size_t>((options.idle_s + options.entry_s) * options.rate_hz));
  const std::size_t count = std::min(
      samples.size() - first,
      static_cast<std::size_t>(std::max(0.0, options.cutting_s - options.entry_s - options.exit_s) *
                               options.rate_hz));
  return statistics::deviation(count > 0 ? samples.subspan(first, count) : samples);
}

/// Syllables of a voice: overtones of a gliding pitch, shaped by two formants.
std::vector<double> speech(std::size_t count, double rate_hz, std::mt19937_64& random) {
  constexpr double kFormantWidthHz = 120;
  const double voice_hz = drawn_between(95, 230, random);
  std::vector<double> samples(count);
  for (std::size_t at = 0; at < count;) {
    const auto length = static_cast<std::size_t>(drawn_between(0.1, 0.35, random) * rate_hz) + 1;
    const double pitch_hz = voice_hz * drawn_between(0.85, 1.2, random);
    const double glide = drawn_between(-0.15, 0.15, random);
    const double formants_hz[] = {drawn_between(300, 800, random),
                                  drawn_between(900, 2300, random)};
    std::vector<double> gains;
    for (int order = 1; order * pitch_hz < std::min(3000.0, 0.35 * rate_hz); ++order) {
      gains.push_back(0);
      for (const double formant_hz : formants_hz) {
        gains.back() +=
            1 / std::hypot(1, (order * pitch_hz - formant_hz) / kFormantWidthHz) / order;
      }
    }
    double phase = 0;
    for (std::size_t i = 0; i < length && at + i < count; ++i) {
      const double part = static_cast<double>(i) / static_cast<double>(length);
      phase += kTwoPi * pitch_hz * (1 + glide * part) / rate_hz;
      const std::complex<double> turn = std::polar(1.0, phase);
      std::complex<double> overtone = std::sin(kPi * part);
      for (const double gain : gains) {
        overtone *= turn;
        samples[at + i] += gain * overtone.imag();
      }
    }
    at += length + static_cast<std::size_t>(drawn_between(0.02, 0.3, random) * rate_hz);
  }
  return samples;
}

/// A hiss above 1 kHz that surges a few times a second, as a jet does that splashes.
std::vector<double> coolant(std::size_t count, double rate_hz, std::mt19937_64& random) {
  const double memory = std::exp(-kTwoPi * std::min(1000.0, rate_hz / 8) / rate_hz);
  const double surge_hz = drawn_between(1, 6, random);
  std::normal_distribution<double> normal;
  std::vector<double> samples(count);
  double low = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const double white = normal(random);
    low = memory * low + (1 - memory) * white;
    const double time_s = static_cast<double>(i) / rate_hz;
    samples[i] = (white - low) * (1 + 0.4 * std::sin(kTwoPi * surge_hz * time_s));
  }
  return samples;
}

void add_at_level(std::vector<double>& samples, const std::vector<double>& sound, double level) {
  const double own = statistics::deviation(sound);
  for (std::size_t i = 0; i < samples.size() && own > 0; ++i) {
    samples[i] += level / own * sound[i];
  }
}

}  // namespace

void add_shop_noise(std::vector<double>& samples, std::span<const double> turns,
                    const CutRecordingOptions& options, std::mt19937_64& random) {
  const double level = clean_level(samples, options);
  if (options.echo > 0) {
    add_echo(samples, options, random);
  }
  if (options.speech > 0) {
    add_at_level(samples, speech(samples.size(), options.rate_hz, random), options.speech * level);
  }
  if (options.coolant > 0) {
    add_at_level(samples, coolant(samples.size(), options.rate_hz, random),
                 options.coolant * level);
  }
  std::normal_distribution<double> normal;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const double time_s = static_cast<double>(i) / options.rate_hz;
    if (options.noise > 0) {
      samples[i] += options.noise * level * normal(random);
    }
    if (options.hum > 0) {
      // The three amplitudes make a root mean square of 1.
      const double phase = kTwoPi * options.mains_hz * time_s;
      samples[i] +=
          options.hum * level *
          (1.2 * std::sin(phase) + 0.66 * std::sin(3 * phase) + 0.35 * std::sin(5 * phase));
    }
    for (const MachineTone& tone : options.tones) {
      samples[i] += std::sqrt(2.0) * tone.level * level *
                    std::sin(kTwoPi * (tone.frequency_hz * time_s + tone.order * turns[i]));
    }
  }
}

}  // namespace taplobe::simulation
