#include "stability/simulation/record_cut.h"

#include <fmt/core.h>

#include <random>

#include "base/axes.h"
#include "stability/simulation/motion.h"

namespace taplobe {
namespace {

using simulation::Vector;

constexpr double kMostRecordedSteps = 5e7;
constexpr double kWanderHz = 0.7;
constexpr double kForceNoiseHz = 10000;
constexpr std::size_t kStepsAtOneSpeed = 64;

/// A piston of area S makes p = rho S a / (4 pi r): here 10 cm2 at half a metre, in Pa per m/s2.
constexpr double kSoundPerAcceleration = 1.2 * 1e-3 / (4 * kPi * 0.5);

/// The motion at each step, and where among the steps each sample of the recording falls.
struct SteppedSignal {
  std::vector<std::vector<float>> channels;
  std::vector<double> sample_steps;
  double steps_per_sample = 1;
};

/// The quantity one step before the present, by central differences.
Vector sensed(const simulation::Structure& structure, Quantity quantity, double step_s) {
  if (quantity == Quantity::displacement) {
    return structure.past(1);
  }
  if (quantity == Quantity::velocity) {
    return (0.5 / step_s) * (structure.past(0) - structure.past(2));
  }
  const double gain = quantity == Quantity::sound ? kSoundPerAcceleration : 1;
  return (gain / (step_s * step_s)) *
         (structure.past(0) + structure.past(2) - 2 * structure.past(1));
}

Vector imposed(const std::vector<VibrationSource>& sources, double time_s) {
  Vector sum;
  for (const VibrationSource& source : sources) {
    sum += source.amplitude_m * std::sin(kTwoPi * source.frequency_hz * time_s) *
           simulation::in_plane(source.direction);
  }
  return sum;
}

SteppedSignal run_cut(const Model& model, const simulation::Cutter& cutter,
                      const CutRecordingOptions& options, std::mt19937_64& random,
                      const Progress& progress) {
  const double duration_s = options.idle_s + options.cutting_s;
  if (!(duration_s / cutter.step_s() < kMostRecordedSteps)) {
    throw InputError(fmt::format("This cut can be simulated for {:.3g} s at most. Ask for less.",
                                 kMostRecordedSteps * cutter.step_s()));
  }
  const auto samples = static_cast<std::size_t>(std::llround(duration_s * options.rate_hz));
  SteppedSignal signal{.channels = std::vector<std::vector<float>>(options.directions.size()),
                       .steps_per_sample = 1 / (options.rate_hz * cutter.step_s())};
  simulation::FullCut cut(model, cutter);
  std::normal_distribution<double> normal;
  const double wander_phase = std::uniform_real_distribution<double>(0, kTwoPi)(random);
  const double memory = std::exp(-kTwoPi * kForceNoiseHz * cutter.step_s());
  const double innovation = options.force_noise * std::sqrt(1 - memory * memory);
  double fluctuation = 0;
  double step_s = cutter.step_s();
  double time_s = -64 * std::max(step_s, 1 / options.rate_hz);  // Room for the filter's taps.
  const double end_s = duration_s - time_s;

  for (std::size_t step = 0; time_s < end_s; ++step) {
    if (step % kStepsAtOneSpeed == 0) {
      progress.advance("Simulating the cut", std::max(0.0, time_s / end_s));
      const double swing = std::sin(kTwoPi * kWanderHz * time_s + wander_phase);
      step_s = cutter.step_s() / (1 + options.speed_wander * swing);
      cut.structure().set_step(step_s);
    }
    if (innovation > 0) {
      fluctuation = memory * fluctuation + innovation * normal(random);
    }
    const double entered = (time_s - options.idle_s) / std::max(options.entry_s, 1e-12);
    cut.step({.chip_scale = options.cutting_s > 0 ? std::clamp(entered, 0.0, 1.0) : 0,
              .force_scale = 1 + fluctuation,
              .displacement_m = imposed(options.sources, time_s)});
    const Vector value = sensed(cut.structure(), options.quantity, step_s);
    for (std::size_t i = 0; i < options.directions.size(); ++i) {
      signal.channels[i].push_back(
          static_cast<float>(dot(value, simulation::in_plane(options.directions[i]))));
    }
    while (signal.sample_steps.size() < samples) {
      const double ahead_s =
          static_cast<double>(signal.sample_steps.size()) / options.rate_hz - time_s;
      if (ahead_s >= step_s) {
        break;
      }
      signal.sample_steps.push_back(static_cast<double>(step + 1) + ahead_s / step_s);
    }
    time_s += step_s;
  }
  return signal;
}

/// Reads the steps at the samples' instants through a converter's anti-alias filter: a sinc with
/// its edge at 0.42 of the rate, under a Blackman window.
std::vector<double> resampled(const std::vector<float>& steps, const SteppedSignal& signal) {
  constexpr double kHalfWidth = 16;  // samples
  constexpr double kEdge = 0.42;
  constexpr double kTablePerSample = 2048;
  std::vector<double> kernel(static_cast<std::size_t>(kHalfWidth * kTablePerSample) + 2);
  for (std::size_t i = 0; i + 2 < kernel.size(); ++i) {
    const double t = (static_cast<double>(i) + 0.5) / kTablePerSample;
    const double u = kPi * t / kHalfWidth;
    kernel[i] = std::sin(kTwoPi * kEdge * t) / (kPi * t) *
                (0.42 + 0.5 * std::cos(u) + 0.08 * std::cos(2 * u));
  }
  const double reach = kHalfWidth * signal.steps_per_sample;
  const double table_per_step = kTablePerSample / signal.steps_per_sample;
  std::vector<double> samples;
  samples.reserve(signal.sample_steps.size());
  for (const double at : signal.sample_steps) {
    const auto first = static_cast<long>(std::max(0.0, std::ceil(at - reach)));
    const auto end = std::min(static_cast<long>(steps.size()), static_cast<long>(at + reach) + 1);
    double sum = 0;
    for (long step = first; step < end; ++step) {
      const auto entry =
          static_cast<long>(std::abs(static_cast<double>(step) - at) * table_per_step);
      sum += steps[static_cast<std::size_t>(step)] * kernel[static_cast<std::size_t>(entry)];
    }
    samples.push_back(sum / signal.steps_per_sample);
  }
  return samples;
}

void add_echo(std::vector<double>& samples, const CutRecordingOptions& options,
              std::mt19937_64& random) {
  constexpr int kReflections = 40;
  constexpr double kFadeS = 0.06;
  std::uniform_real_distribution<double> delay_s(0.002, 0.25);
  std::normal_distribution<double> normal;
  std::vector<std::pair<std::size_t, double>> reflections;
  double power = 0;
  for (int i = 0; i < kReflections; ++i) {
    const double late_s = delay_s(random);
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

/// The standard deviation while cutting, or of the whole if there is no cutting.
double clean_level(const std::vector<double>& samples, const CutRecordingOptions& options) {
  const auto first =
      options.cutting_s > 0 ? static_cast<std::size_t>(options.idle_s * options.rate_hz) : 0;
  double sum = 0;
  double squares = 0;
  for (std::size_t i = first; i < samples.size(); ++i) {
    sum += samples[i];
    squares += samples[i] * samples[i];
  }
  const double count = std::max(1.0, static_cast<double>(samples.size() - first));
  return std::sqrt(std::max(0.0, squares / count - sum * sum / (count * count)));
}

void add_surroundings(std::vector<double>& samples, const CutRecordingOptions& options,
                      std::mt19937_64& random) {
  const double level = clean_level(samples, options);
  if (options.echo > 0) {
    add_echo(samples, options, random);
  }
  std::normal_distribution<double> normal;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (options.noise > 0) {
      samples[i] += options.noise * level * normal(random);
    }
    if (options.hum > 0) {
      // The three amplitudes make a root mean square of 1.
      const double phase = kTwoPi * options.mains_hz * static_cast<double>(i) / options.rate_hz;
      samples[i] +=
          options.hum * level *
          (1.2 * std::sin(phase) + 0.66 * std::sin(3 * phase) + 0.35 * std::sin(5 * phase));
    }
  }
}

}  // namespace

Recording record_cut(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                     const CutRecordingOptions& options, const Progress& progress) {
  if (options.quantity == Quantity::force || options.quantity == Quantity::unknown) {
    throw InputError(
        "A simulated cut is recorded as displacement, velocity, acceleration or sound.");
  }
  if (!(options.rate_hz > 0) || options.idle_s < 0 || options.cutting_s < 0) {
    throw InputError("A simulated recording needs a rate above zero and times of zero or more.");
  }
  const simulation::Cutter cutter(model, cut, rev_per_s * (1 + options.speed_error), depth_m,
                                  {.least_rate_hz = options.rate_hz});
  std::mt19937_64 random(options.seed);
  const SteppedSignal signal = run_cut(model, cutter, options, random, progress);

  Recording recording{.name = "simulated cut", .rate_hz = options.rate_hz};
  for (std::size_t i = 0; i < options.directions.size(); ++i) {
    Channel channel{.name = to_string(options.quantity) + " " + to_string(options.directions[i]),
                    .quantity = options.quantity,
                    .samples = resampled(signal.channels[i], signal),
                    .direction = options.directions[i]};
    add_surroundings(channel.samples, options, random);
    recording.channels.push_back(std::move(channel));
  }
  return recording;
}

}  // namespace taplobe
