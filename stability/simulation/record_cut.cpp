#include "stability/simulation/record_cut.h"

#include <fmt/core.h>

#include <random>

#include "base/axes.h"
#include "stability/simulation/motion.h"
#include "stability/simulation/shop_noise.h"

namespace taplobe {
namespace {

using simulation::Vector;

constexpr double kMostRecordedSteps = 5e7;
constexpr double kWanderHz = 0.7;
constexpr double kSagS = 0.6;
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
Vector sensed(const simulation::Structure<double>& structure, Quantity quantity, double step_s) {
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
           simulation::along(source.direction);
  }
  return sum;
}

/// How far a ramp that begins at zero and takes `length_s` has come, from 0 to 1.
double ramp(double time_s, double length_s) {
  return std::clamp(time_s / std::max(length_s, 1e-12), 0.0, 1.0);
}

/// The speed over the cutter's nominal one, once the spindle has spun up.
double relative_speed(const CutRecordingOptions& options, double time_s, double wander_phase) {
  const double cut_s = time_s - options.idle_s;
  const SpeedChange& change = options.speed_change;
  return (1 + options.speed_wander * std::sin(kTwoPi * kWanderHz * time_s + wander_phase)) *
         (1 - options.speed_sag * std::sin(kPi * ramp(cut_s, kSagS))) *
         (1 + change.by * ramp(cut_s - change.from_s, change.over_s));
}

/// Where the tool stands to the work, at a time and an angle of the spindle in revolutions.
class ToolPass {
 public:
  ToolPass(const Cut& cut, const CutRecordingOptions& options) : options_(options) {
    if (const auto* milling = std::get_if<MillingCut>(&cut)) {
      const Engagement arc = engagement(*milling);
      foremost_ = std::sin(std::min(arc.exit_rad - arc.entry_rad, kPi / 2));
    }
  }

  simulation::Disturbance at(double time_s, double turns) const {
    const double cut_s = time_s - options_.idle_s;
    const double entered = options_.cutting_s > 0 ? ramp(cut_s, options_.entry_s) : 0;
    const bool leaves = options_.exit_s > 0 || options_.after_s > 0;
    const double left = leaves ? ramp(options_.cutting_s - cut_s, options_.exit_s) : 1;
    if (!foremost_) {
      const bool in_keyway = turns - std::floor(turns) < options_.keyway;
      return {.chip_scale = in_keyway ? 0 : entered * left,
              .force_scale = 1 + options_.eccentricity * std::sin(kTwoPi * turns)};
    }
    // The foremost part of the arc is the first to pass the near face, and the far one.
    return {.chip_scale = entered * left > 0 ? 1.0 : 0.0,
            .least_ahead = entered < 1 ? *foremost_ * (1 - entered) : -2,
            .most_ahead = left < 1 ? *foremost_ * left : 2};
  }

 private:
  const CutRecordingOptions& options_;
  std::optional<double> foremost_;  ///< The greatest normal . feed on a cutter's arc.
};

SteppedSignal run_cut(const Model& model, const simulation::Cutter& cutter, const ToolPass& pass,
                      const CutRecordingOptions& options, std::mt19937_64& random,
                      const Progress& progress) {
  const double duration_s = options.idle_s + options.cutting_s + options.after_s;
  if (!(duration_s / cutter.step_s() < kMostRecordedSteps)) {
    throw InputError(fmt::format("This cut can be simulated for {:.3g} s at most. Ask for less.",
                                 kMostRecordedSteps * cutter.step_s()));
  }
  const auto samples = static_cast<std::size_t>(std::llround(duration_s * options.rate_hz));
  SteppedSignal signal{
      .channels = std::vector<std::vector<float>>(options.directions.size()),
      .steps_per_sample = options.filtered ? 1 / (options.rate_hz * cutter.step_s()) : 1};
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
      step_s = cutter.step_s() / relative_speed(options, time_s, wander_phase);
      cut.structure().set_step(step_s);
    }
    if (innovation > 0) {
      fluctuation = memory * fluctuation + innovation * normal(random);
    }
    simulation::Disturbance disturbance =
        pass.at(time_s, static_cast<double>(step) / static_cast<double>(cutter.steps_per_rev()));
    disturbance.force_scale *= 1 + fluctuation;
    disturbance.displacement_m = imposed(options.sources, time_s);
    cut.step(disturbance);
    const Vector value = sensed(cut.structure(), options.quantity, step_s);
    for (std::size_t i = 0; i < options.directions.size(); ++i) {
      signal.channels[i].push_back(
          static_cast<float>(dot(value, simulation::along(options.directions[i]))));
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

/// The spindle's angle at each sample, in revolutions. Nothing is cut during the spin-up, so only
/// the machine's tones need know of it.
std::vector<double> spindle_turns(const SteppedSignal& signal, std::size_t steps_per_rev,
                                  const CutRecordingOptions& options) {
  const std::vector<double>& steps = signal.sample_steps;
  std::vector<double> turns(steps.size());
  for (std::size_t i = 1; i < steps.size(); ++i) {
    turns[i] = turns[i - 1] + ramp(static_cast<double>(i) / options.rate_hz, options.spin_up_s) *
                                  (steps[i] - steps[i - 1]) / static_cast<double>(steps_per_rev);
  }
  return turns;
}

}  // namespace

Recording record_cut(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                     const CutRecordingOptions& options, const Progress& progress) {
  if (options.quantity == Quantity::force || options.quantity == Quantity::unknown) {
    throw InputError(
        "A simulated cut is recorded as displacement, velocity, acceleration or sound.");
  }
  if (!(options.rate_hz > 0) || options.idle_s < 0 || options.cutting_s < 0 ||
      options.after_s < 0) {
    throw InputError("A simulated recording needs a rate above zero and times of zero or more.");
  }
  if (options.spin_up_s > options.idle_s || options.speed_sag >= 1 ||
      options.speed_change.by <= -1) {
    throw InputError("A simulated spindle must be up to speed before the cut, and keep turning.");
  }
  const simulation::Cutter cutter(model, cut, rev_per_s * (1 + options.speed_error), depth_m,
                                  {.least_rate_hz = options.rate_hz});
  std::mt19937_64 random(options.seed);
  const SteppedSignal signal =
      run_cut(model, cutter, ToolPass(cut, options), options, random, progress);
  const std::vector<double> turns = spindle_turns(signal, cutter.steps_per_rev(), options);

  Recording recording{.name = "simulated cut", .rate_hz = options.rate_hz};
  for (std::size_t i = 0; i < options.directions.size(); ++i) {
    Channel channel{.name = to_string(options.quantity) + " " + to_string(options.directions[i]),
                    .quantity = options.quantity,
                    .samples = resampled(signal.channels[i], signal),
                    .direction = options.directions[i]};
    simulation::add_shop_noise(channel.samples, turns, options, random);
    recording.channels.push_back(std::move(channel));
  }
  return recording;
}

}  // namespace taplobe
