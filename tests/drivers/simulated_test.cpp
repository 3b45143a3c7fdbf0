#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "drivers/clock.h"
#include "drivers/simulated/machine.h"
#include "tests/support/streams.h"

namespace taplobe {
namespace {

using Complex = std::complex<double>;
using test::Samples;

/// One noiseless blow on two modes at an angle, with sensors of 1 V for each SI unit.
SimulatedMachine one_blow(SimulatedSignal pickup) {
  return {.modes = {{700, 0.03, 2e7, Direction::in_plane(30 * kDegree)},
                    {1900, 0.02, 5e7, Direction::in_plane(100 * kDegree)}},
          .inputs = {{SimulatedSignal::force, 1, 1e6}, {pickup, 1, 1e6}},
          .rate_hz = 25600,
          .hammer = {.first_hit_s = 0.01, .hits = 1}};
}

Samples run(const SimulatedMachine& machine, double duration_s = 0.25) {
  return test::capture(*open_simulated(machine), duration_s).stretches.front();
}

Complex ratio(const SimulatedMachine& machine, const Samples& samples, double frequency_hz,
              std::size_t input = 1) {
  return test::spectral_line(samples[input], frequency_hz / machine.rate_hz) /
         test::spectral_line(samples[0], frequency_hz / machine.rate_hz);
}

Complex closed_form(const SimulatedMachine& machine, double frequency_hz) {
  Complex sum;
  for (const SimulatedMode& mode : machine.modes) {
    const double r = frequency_hz / mode.frequency_hz;
    sum += dot(mode.direction, machine.force_direction) *
           dot(mode.direction, machine.inputs[1].direction) /
           (mode.stiffness_n_per_m * Complex(1 - r * r, 2 * mode.damping_ratio * r));
  }
  return sum;
}

constexpr std::array kLinesHz{150.0, 700.0, 730.0, 1900.0, 3000.0};

double peak(const std::vector<double>& samples) {
  return std::max(std::ranges::max(samples), -std::ranges::min(samples));
}

TEST(SimulatedMachine, EachPickupShowsTheClosedFormCompliance) {
  for (const auto& [pickup, order] :
       {std::pair(SimulatedSignal::displacement, 0), std::pair(SimulatedSignal::velocity, 1),
        std::pair(SimulatedSignal::acceleration, 2)}) {
    for (const Direction& response : {kAxisX, kAxisY}) {
      SimulatedMachine machine = one_blow(pickup);
      machine.inputs[1].direction = response;
      const Samples samples = run(machine);
      for (const double f : kLinesHz) {
        const Complex expected = closed_form(machine, f) * std::pow(Complex(0, kTwoPi * f), order);
        EXPECT_LT(std::abs(ratio(machine, samples, f) / expected - 1.0), 1e-5) << order << ' ' << f;
      }
    }
  }
}

TEST(SimulatedMachine, APickupsMassAndDelayActAsTheirFormulasSay) {
  SimulatedMachine machine = one_blow(SimulatedSignal::displacement);
  machine.inputs[1].mass_kg = 0.02;
  machine.inputs[1].delay_s = 57e-6;
  const Samples samples = run(machine);
  for (const double f : kLinesHz) {
    const Complex g = closed_form(machine, f);
    const double omega = kTwoPi * f;
    const Complex expected = g / (1.0 - 0.02 * omega * omega * g) * std::polar(1.0, -omega * 57e-6);
    EXPECT_LT(std::abs(ratio(machine, samples, f) / expected - 1.0), 1e-5) << f;
  }
}

TEST(SimulatedMachine, ToolMinusWorkpieceIsTheSumOfTheirCompliances) {
  SimulatedMachine machine = one_blow(SimulatedSignal::displacement);
  machine.modes[1].on_workpiece = true;
  machine.inputs.push_back(machine.inputs[1]);
  machine.inputs[2].on_workpiece = true;
  const Samples samples = run(machine);
  for (const double f : kLinesHz) {
    const Complex relative = ratio(machine, samples, f, 1) - ratio(machine, samples, f, 2);
    EXPECT_LT(std::abs(relative / closed_form(machine, f) - 1.0), 1e-5) << f;
  }
}

TEST(SimulatedMachine, AFreeMassObeysNewton) {
  SimulatedMachine machine = one_blow(SimulatedSignal::acceleration);
  machine.modes = free_mass_modes(2.5);
  EXPECT_NEAR(std::abs(ratio(machine, run(machine), 500)), 1 / 2.5, 1e-4);
}

TEST(SimulatedMachine, AHarderTipReachesHigher) {
  SimulatedMachine machine = one_blow(SimulatedSignal::acceleration);
  machine.rate_hz = 102400;
  for (const double contact_s :
       {tip_contact::kRubber, tip_contact::kPlastic, tip_contact::kSteel}) {
    machine.hammer.contact_s = contact_s;
    const std::vector<double> force = run(machine, 0.02)[0];
    // A half sine's spectrum is cos(pi f T) / (1 - (2 f T)^2): a third at f T = 1.
    const double level = std::abs(test::spectral_line(force, 1 / contact_s / machine.rate_hz) /
                                  test::spectral_line(force, 0));
    EXPECT_NEAR(level, 1.0 / 3, 0.06) << contact_s;
  }
}

TEST(SimulatedMachine, ThePeakStaysUnderItsBound) {
  for (const auto pickup :
       {SimulatedSignal::displacement, SimulatedSignal::velocity, SimulatedSignal::acceleration}) {
    const SimulatedMachine machine = one_blow(pickup);
    const Samples samples = run(machine);
    const double share =
        peak(samples[1]) / peak(samples[0]) / peak_volts_per_newton(machine, machine.inputs[1]);
    EXPECT_LT(share, 1.05);
    EXPECT_GT(share, 0.1);
  }
}

TEST(SimulatedMachine, ADoubleHitHasASecondPulse) {
  SimulatedMachine machine = one_blow(SimulatedSignal::acceleration);
  const auto pulses = [&machine] {
    const std::vector<double> force = run(machine)[0];
    int count = 0;
    for (std::size_t n = 1; n < force.size(); ++n) {
      count += force[n - 1] < 10 && force[n] >= 10 ? 1 : 0;
    }
    return count;
  };
  EXPECT_EQ(pulses(), 1);
  machine.hammer.double_hit_chance = 1;
  EXPECT_EQ(pulses(), 2);
}

TEST(SimulatedMachine, TheElectronicsAddWhatTheyAreToldTo) {
  SimulatedMachine machine = one_blow(SimulatedSignal::acceleration);
  machine.hammer.hits = 0;
  machine.inputs[0].range_volts = 1;
  machine.flaws = {.noise_volts = 0.01, .offset_volts = 0.1, .hum_volts = 0.05, .bits = 12};
  const std::vector<double> volts = run(machine, 1)[0];
  const double count = static_cast<double>(volts.size());
  EXPECT_NEAR(test::spectral_line(volts, 0).real() / count, 0.1, 5e-4);
  EXPECT_NEAR(2 * std::abs(test::spectral_line(volts, 50 / machine.rate_hz)) / count, 0.05, 5e-4);
  double power = 0;
  for (const double value : volts) {
    ASSERT_EQ(value * 2048, std::round(value * 2048));
    power += std::pow(value - 0.1, 2) / count;
  }
  EXPECT_NEAR(std::sqrt(power - 0.05 * 0.05 / 2), 0.01, 5e-4);
}

TEST(SimulatedMachine, ClipsAtItsRangeAndSaysSo) {
  SimulatedMachine machine = one_blow(SimulatedSignal::acceleration);
  EXPECT_FALSE(test::capture(*open_simulated(machine), 0.1).clipped);
  machine.inputs[0].range_volts = 50;
  const test::Capture clipped = test::capture(*open_simulated(machine), 0.1);
  EXPECT_TRUE(clipped.clipped);
  EXPECT_EQ(peak(clipped.stretches[0][0]), 50);
}

TEST(SimulatedMachine, TheSeedAloneDecidesTheSamples) {
  SimulatedMachine machine = one_blow(SimulatedSignal::acceleration);
  machine.flaws.noise_volts = 0.1;
  const Samples first = run(machine, 0.05);
  machine.paced = true;
  const double start_s = steady_seconds();
  EXPECT_EQ(run(machine, 0.05), first);
  EXPECT_GE(steady_seconds() - start_s, 0.05);
  machine.seed = 2;
  EXPECT_NE(run(machine, 0.05), first);
}

TEST(SimulatedMachine, TheShakerPushesUntilItIsSilenced) {
  SimulatedMachine machine = one_blow(SimulatedSignal::displacement);
  machine.exciter = SimulatedExciter::drive;
  const auto device = open_simulated(machine);
  device->drive()->play([](std::span<double> signal) { std::ranges::fill(signal, 0.5); });
  const Samples pushed = test::capture(*device, 0.25).stretches[0];
  EXPECT_NEAR(pushed[0].back(), 50, 1e-9);
  EXPECT_NEAR(pushed[1].back() / 50 / closed_form(machine, 0).real(), 1, 1e-6);
  device->drive()->silence();
  EXPECT_EQ(test::capture(*device, 0.02).stretches[0][0].back(), 0);
}

TEST(SimulatedMachine, RefusesWhatIsImpossible) {
  SimulatedMachine machine = one_blow(SimulatedSignal::acceleration);
  machine.modes[0].damping_ratio = 1;
  EXPECT_THROW(open_simulated(machine), InputError);
  EXPECT_THROW(open_simulated({}), InputError);
}

}  // namespace
}  // namespace taplobe
