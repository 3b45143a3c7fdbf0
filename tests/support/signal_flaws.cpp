#include "tests/support/signal_flaws.h"

#include <cmath>
#include <random>

#include "acquisition/fft.h"

namespace taplobe::test {

SimulatedMachine tapped_lathe() {
  SimulatedMachine machine = tapped_tool();
  machine.modes = {{45, 0.04, 2e7}, {160, 0.03, 8e7}};
  machine.rate_hz = 12800;
  machine.hammer = {.contact_s = 2e-3, .peak_force_n = 2000, .first_hit_s = 0.2, .interval_s = 1.5};
  return machine;
}

SimulatedMachine tapped_cutter() {
  SimulatedMachine machine = tapped_tool();
  machine.modes = {{1360, 0.047, 2.5e7}, {2380, 0.014, 1e7}, {3340, 0.019, 1.6e6}};
  machine.rate_hz = 51200;
  machine.hammer = {.contact_s = 1e-4, .peak_force_n = 40, .first_hit_s = 0.2, .interval_s = 0.4};
  return machine;
}

Recording flawless_hits(SimulatedMachine machine, int count, unsigned seed) {
  machine.flaws = {};
  machine.seed = seed;
  for (SimulatedInput& input : machine.inputs) {
    input.range_volts = 1e6;
  }
  return recorded_hits(machine, count);
}

void add_noise(Recording& recording, double force_n, double pickup, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  for (std::size_t i = 0; i < recording.length(); ++i) {
    recording.channels[0].samples[i] += force_n * normal(random);
    recording.channels[1].samples[i] += pickup * normal(random);
  }
}

void add_tone(Channel& channel, double rate_hz, double frequency_hz, double amplitude,
              double wander) {
  double phase = 1;
  for (std::size_t i = 0; i < channel.samples.size(); ++i) {
    const double time_s = static_cast<double>(i) / rate_hz;
    phase += kTwoPi * frequency_hz * (1 + wander * std::sin(2 * time_s)) / rate_hz;
    channel.samples[i] += amplitude * std::sin(phase);
  }
}

void add_bounce(Recording& recording, std::size_t samples, double share) {
  for (Channel& channel : recording.channels) {
    for (std::size_t i = channel.samples.size(); i-- > samples;) {
      channel.samples[i] += share * channel.samples[i - samples];
    }
  }
}

void high_pass(Channel& channel, double rate_hz, double corner_hz) {
  const double half_step = kPi * corner_hz / rate_hz;  // The bilinear transform.
  double input = 0;
  double output = 0;
  for (double& sample : channel.samples) {
    output = (sample - input + (1 - half_step) * output) / (1 + half_step);
    input = sample;
    sample = output;
  }
}

void second_order(Channel& channel, double rate_hz, double natural_hz, double zeta) {
  const std::size_t size = good_fft_size(channel.samples.size());
  std::vector<Complex> lines = real_fft(channel.samples, size);
  for (std::size_t k = 0; k < lines.size(); ++k) {
    const double r = static_cast<double>(k) * rate_hz / static_cast<double>(size) / natural_hz;
    lines[k] /= Complex(1 - r * r, 2 * zeta * r);
  }
  std::vector<double> filtered = inverse_real_fft(lines, size);
  filtered.resize(channel.samples.size());
  channel.samples = std::move(filtered);
}

Recording decimated(Recording recording, std::size_t step) {
  recording.rate_hz /= static_cast<double>(step);
  for (Channel& channel : recording.channels) {
    std::vector<double> kept;
    for (std::size_t i = 0; i < channel.samples.size(); i += step) {
      kept.push_back(channel.samples[i]);
    }
    channel.samples = std::move(kept);
  }
  return recording;
}

}  // namespace taplobe::test
