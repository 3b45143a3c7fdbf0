#include "drivers/simulated/machine.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <mutex>
#include <random>

#include "drivers/clock.h"
#include "drivers/simulated/response.h"

namespace taplobe {
namespace {

constexpr std::size_t kMaxModes = 200;
constexpr double kBlockS = 0.01;
constexpr double kRandomLevel = 0.2;  // Root mean square, as a share of full drive or range.

void require(bool condition, std::string_view need) {
  if (!condition) {
    throw InputError(fmt::format("The simulated machine needs {}.", need));
  }
}

void check(const SimulatedMachine& machine) {
  require(machine.rate_hz >= 100 && machine.rate_hz <= 2e6, "a rate from 100 Hz to 2 MHz");
  require(!machine.modes.empty() && machine.modes.size() <= kMaxModes, "from 1 to 200 modes");
  require(!machine.inputs.empty(), "at least one input");
  for (const SimulatedMode& mode : machine.modes) {
    require(mode.frequency_hz > 0 && mode.stiffness_n_per_m > 0 && mode.damping_ratio >= 0 &&
                mode.damping_ratio < 1,
            "modes of positive frequency and stiffness, with damping below 100 %");
    require(mode.frequency_hz < 20 * machine.rate_hz, "a higher rate for its highest mode");
  }
  for (const SimulatedInput& input : machine.inputs) {
    require(input.range_volts > 0 && input.mass_kg >= 0, "positive ranges and masses");
    require(std::abs(input.delay_s) <= 0.1, "delays of at most 0.1 s");
  }
  const SimulatedHammer& hammer = machine.hammer;
  require(hammer.contact_s > 0 && hammer.interval_s > 20 * hammer.contact_s &&
              hammer.interval_s >= kBlockS,
          "hits that are much shorter than the time between them");
}

/// The force of the hammer, as its mean over each sample period.
class Blows {
 public:
  Blows(const SimulatedHammer& hammer, double rate_hz, std::uint64_t seed)
      : hammer_(hammer), period_s_(1 / rate_hz), random_(seed) {}

  void fill(std::span<double> force, double start_s) {
    const double end_s = start_s + period_s_ * force.size();
    while (due_s() < end_s && (!hammer_.hits || struck_ < *hammer_.hits)) {
      strike();
    }
    for (const Pulse& pulse : pulses_) {
      for (std::size_t n = 0; n < force.size(); ++n) {
        const double time_s = start_s + period_s_ * n;
        force[n] += (pulse.impulse(time_s + period_s_) - pulse.impulse(time_s)) / period_s_;
      }
    }
    std::erase_if(pulses_, [&](const Pulse& p) { return p.start_s + p.length_s < end_s; });
  }

 private:
  struct Pulse {
    double start_s;
    double length_s;
    double peak_n;

    /// The integral of the half sine up to `time_s`.
    double impulse(double time_s) const {
      const double phase = kPi * std::clamp((time_s - start_s) / length_s, 0.0, 1.0);
      return peak_n * length_s / kPi * (1 - std::cos(phase));
    }
  };

  double due_s() const { return hammer_.first_hit_s + struck_ * hammer_.interval_s; }

  double uniform(double low, double high) {
    return std::uniform_real_distribution(low, high)(random_);
  }

  void strike() {
    const double strength = uniform(0.8, 1.2);
    // In Hertz's contact, time goes as force to the power of -1/6.
    const Pulse pulse{due_s() + uniform(0, period_s_),
                      hammer_.contact_s * std::pow(strength, -1.0 / 6),
                      hammer_.peak_force_n * strength};
    const Pulse bounce{pulse.start_s + 3 * pulse.length_s + uniform(1e-3, 4e-3), pulse.length_s,
                       pulse.peak_n * uniform(0.3, 0.6)};
    pulses_.push_back(pulse);
    if (uniform(0, 1) < hammer_.double_hit_chance ||
        std::ranges::count(hammer_.double_hits, struck_) > 0) {
      pulses_.push_back(bounce);
    }
    ++struck_;
  }

  SimulatedHammer hammer_;
  double period_s_;
  std::mt19937_64 random_;
  std::vector<Pulse> pulses_;
  int struck_ = 0;
};

class SimulatedShaker : public Drive {
 public:
  explicit SimulatedShaker(double rate_hz) : rate_hz_(rate_hz) {}

  double rate_hz() const override { return rate_hz_; }

  void play(std::function<void(std::span<double>)> source) override {
    const std::scoped_lock lock(mutex_);
    source_ = std::move(source);
    playing_ = true;
    used_ = true;
  }

  void silence() noexcept override {
    const std::scoped_lock lock(mutex_);
    playing_ = false;
  }

  /// Returns false if the shaker has never played.
  bool fill(std::span<double> force, double full_force_n) {
    const std::scoped_lock lock(mutex_);
    if (playing_) {
      source_(force);
      for (double& value : force) {
        value = full_force_n * std::clamp(value, -1.0, 1.0);
      }
    }
    return used_;
  }

 private:
  double rate_hz_;
  std::recursive_mutex mutex_;  // The source itself may silence the drive.
  std::function<void(std::span<double>)> source_;
  bool playing_ = false;
  bool used_ = false;
};

SampledResponse response_of(SimulatedMachine machine) {
  std::vector<double> delays_s;
  for (SimulatedInput& input : machine.inputs) {
    delays_s.push_back(input.delay_s);
    if (machine.same_signal) {
      input.signal = SimulatedSignal::force;
    }
  }
  return {structure_of(machine), machine.rate_hz, delays_s};
}

class SimulatedDevice : public Device {
 public:
  explicit SimulatedDevice(const SimulatedMachine& machine)
      : machine_(machine),
        response_(response_of(machine)),
        blows_(machine.hammer, machine.rate_hz, machine.seed),
        shaker_(machine.rate_hz),
        random_(~machine.seed) {
    info_.name = "the simulated machine";
    info_.rate_hz = machine.rate_hz;
    for (const SimulatedInput& input : machine.inputs) {
      info_.inputs.push_back({input.range_volts, 0.99 * input.range_volts});
    }
  }

  const DeviceInfo& info() const override { return info_; }
  Drive* drive() override { return &shaker_; }

  std::optional<SampleBlock> read(std::stop_token stop) override {
    const auto length = static_cast<std::size_t>(std::ceil(kBlockS * machine_.rate_hz));
    const double due_s = machine_.paced ? opened_s_ + time_s(length) : 0;
    if (!sleep_until(due_s, stop)) {
      return std::nullopt;
    }
    SampleBlock block;
    block.volts = response_.advance(excitation(length));
    for (std::size_t i = 0; i < block.volts.size(); ++i) {
      block.clipped.push_back(convert(block.volts[i], i));
    }
    done_ += length;
    return block;
  }

 private:
  double time_s(std::size_t sample_in_block) const {
    return static_cast<double>(done_ + sample_in_block) / machine_.rate_hz;
  }

  /// In newtons, or in volts where every input has the same signal.
  std::vector<double> excitation(std::size_t length) {
    std::vector<double> force(length);
    if (machine_.same_signal || machine_.exciter == SimulatedExciter::random) {
      const double full =
          machine_.same_signal
              ? std::ranges::min(machine_.inputs, {}, &SimulatedInput::range_volts).range_volts
              : machine_.shaker_force_n;
      std::ranges::generate(force, [&] { return kRandomLevel * full * normal_(random_); });
    } else if (!shaker_.fill(force, machine_.shaker_force_n) &&
               machine_.exciter == SimulatedExciter::hammer) {
      blows_.fill(force, time_s(0));
    }
    return force;
  }

  /// Turns one input's signal into the volts that its converter reports; true if any clips.
  bool convert(std::vector<double>& samples, std::size_t index) {
    const SimulatedInput& input = machine_.inputs[index];
    const SimulatedFlaws& flaws = machine_.flaws;
    const double gain = machine_.same_signal ? 1 : input.volts_per_si;
    const double step = flaws.bits ? std::ldexp(input.range_volts, 1 - *flaws.bits) : 0;
    const double offset = index % 2 == 0 ? flaws.offset_volts : -flaws.offset_volts;
    std::complex<double> hum = std::polar(1.0, kTwoPi * flaws.mains_hz * time_s(0) + index);
    const std::complex<double> turn = std::polar(1.0, kTwoPi * flaws.mains_hz / machine_.rate_hz);
    bool clipped = false;
    for (double& value : samples) {
      value = gain * value + offset + flaws.hum_volts * hum.imag() +
              flaws.noise_volts * normal_(random_);
      hum *= turn;
      if (flaws.bits) {
        value = step * std::nearbyint(value / step);
      }
      value = std::clamp(value, -input.range_volts, input.range_volts - step);
      clipped = clipped || std::abs(value) >= info_.inputs[index].clip_volts;
    }
    return clipped;
  }

  SimulatedMachine machine_;
  DeviceInfo info_;
  SampledResponse response_;
  Blows blows_;
  SimulatedShaker shaker_;
  std::mt19937_64 random_;
  std::normal_distribution<double> normal_;
  double opened_s_ = steady_seconds();
  std::uint64_t done_ = 0;
};

}  // namespace

std::vector<SimulatedMode> free_mass_modes(double mass_kg) {
  constexpr double kSwingHz = 0.02;
  const double stiffness = mass_kg * std::pow(kTwoPi * kSwingHz, 2);
  std::vector<SimulatedMode> modes;
  for (const Direction& direction : {kAxisX, kAxisY, kAxisZ}) {
    modes.push_back({kSwingHz, 0.1, stiffness, direction});
  }
  return modes;
}

// A half sine of peak F and length T moves a mode by at most (F / k) min(4 f T, 1.77).
double peak_volts_per_newton(const SimulatedMachine& machine, const SimulatedInput& input) {
  if (input.signal == SimulatedSignal::force) {
    return std::abs(input.volts_per_si);
  }
  double peak = 0;
  for (const Direction& axis : {kAxisX, kAxisY, kAxisZ}) {
    double sum = 0;
    for (const SimulatedMode& mode : machine.modes) {
      const double omega = kTwoPi * mode.frequency_hz;
      const double swing = std::min(4 * mode.frequency_hz * machine.hammer.contact_s, 1.77);
      const double share = std::pow(dot(mode.direction, axis), 2) / mode.stiffness_n_per_m;
      if (input.signal == SimulatedSignal::displacement) {
        sum += share * swing;
      } else if (input.signal == SimulatedSignal::velocity) {
        sum += share * swing * omega;
      } else if (input.signal == SimulatedSignal::acceleration) {
        sum += share * std::max(swing, 1.0) * omega * omega;
      }
    }
    peak = std::max(peak, sum);
  }
  return peak * std::abs(input.volts_per_si);
}

std::unique_ptr<Device> open_simulated(const SimulatedMachine& machine) {
  check(machine);
  return std::make_unique<SimulatedDevice>(machine);
}

}  // namespace taplobe
