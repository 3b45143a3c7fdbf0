#include "tests/support/taps.h"

#include <cmath>

#include "acquisition/live/capture.h"

namespace taplobe::test {

SimulatedMachine tapped_tool(SimulatedSignal pickup) {
  double volts_per_si = 1.02e-3;
  if (pickup != SimulatedSignal::acceleration) {
    volts_per_si = pickup == SimulatedSignal::velocity ? 8 : 6e4;
  }
  return {.modes = {{620, 0.03, 2e7}, {950, 0.015, 8e6}, {1800, 0.025, 1.5e7}},
          .inputs = {{.range_volts = 5}, {pickup, volts_per_si, 5}},
          .rate_hz = 25600,
          .flaws = {.noise_volts = 1e-3, .offset_volts = 0.02, .hum_volts = 2e-3, .bits = 16}};
}

std::vector<Sensor> sensors_of(const SimulatedMachine& machine) {
  std::vector<Sensor> sensors;
  for (const SimulatedInput& input : machine.inputs) {
    const bool is_force = input.signal == SimulatedSignal::force;
    sensors.push_back({.quantity = static_cast<Quantity>(input.signal),
                       .volts_per_si = input.volts_per_si,
                       .delay_s = input.delay_s,
                       .mass_kg = input.mass_kg,
                       .direction = is_force ? machine.force_direction : input.direction,
                       .body = input.on_workpiece ? Body::workpiece : Body::tool});
  }
  return sensors;
}

Recording recorded_hits(const SimulatedMachine& machine, int count) {
  return record(*open_simulated(machine), sensors_of(machine),
                machine.hammer.first_hit_s + count * machine.hammer.interval_s - 0.02);
}

Measurement measured(const Recording& recording, const FrfOptions& options) {
  return measure_compliance({&recording, 1}, options);
}

Complex true_compliance(const std::vector<SimulatedMode>& modes, const Axes& axes,
                        double frequency_hz, double decay_per_s) {
  Complex sum;
  for (const SimulatedMode& mode : modes) {
    const Complex s = Complex(decay_per_s / kTwoPi, frequency_hz) / mode.frequency_hz;
    sum += dot(mode.direction, axes.response) * dot(mode.direction, axes.force) /
           (mode.stiffness_n_per_m * (1.0 + 2 * mode.damping_ratio * s + s * s));
  }
  return sum;
}

Frf true_frf(const std::vector<SimulatedMode>& modes, const Axes& axes) {
  Frf frf{.name = "exact", .axes = axes};
  for (int line = 1; line <= 1500; ++line) {
    frf.frequency_hz.push_back(2.0 * line);
    frf.compliance.push_back(true_compliance(modes, axes, 2.0 * line));
  }
  return frf;
}

double error_of(const Frf& frf, const std::vector<SimulatedMode>& modes) {
  double misfit = 0;
  double power = 0;
  for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
    if (frf.band.contains(frf.frequency_hz[k])) {
      const Complex truth =
          true_compliance(modes, frf.axes, frf.frequency_hz[k], frf.window_decay_per_s);
      misfit += std::norm(frf.compliance[k] - truth);
      power += std::norm(truth);
    }
  }
  return std::sqrt(misfit / power);
}

double scatter_ratio(const Frf& frf, const std::vector<SimulatedMode>& modes, const Band& band) {
  double sum = 0;
  int count = 0;
  for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
    if (band.contains(frf.frequency_hz[k])) {
      const Complex truth =
          true_compliance(modes, frf.axes, frf.frequency_hz[k], frf.window_decay_per_s);
      sum += std::norm(frf.compliance[k] - truth) * frf.correlated_lines / frf.variance[k];
      ++count;
    }
  }
  return sum / count;
}

}  // namespace taplobe::test
