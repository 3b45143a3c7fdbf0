#include "fitting/hand_method.h"

#include <algorithm>
#include <cmath>
#include <random>

#include <gtest/gtest.h>

#include "fitting/free_decay.h"
#include "tests/support/random_machines.h"
#include "tests/support/taps.h"

namespace taplobe {
namespace {

constexpr double kRingRateHz = 25600;

/// Half a second with a blow at each of `blows_s`, the later ones weaker, and a little noise.
std::vector<double> rung(const std::vector<DecayingMode>& modes,
                         const std::vector<double>& blows_s) {
  std::mt19937 engine(1);
  std::normal_distribution<double> noise(0.3, 0.002);
  std::vector<double> samples(12800);
  for (std::size_t n = 0; n < samples.size(); ++n) {
    samples[n] = noise(engine);
    for (const double blow_s : blows_s) {
      const double t = static_cast<double>(n) / kRingRateHz - blow_s;
      for (const DecayingMode& mode : t > 0 ? modes : std::vector<DecayingMode>()) {
        const double omega = kTwoPi * mode.frequency_hz;
        samples[n] += (1 - blow_s) * std::exp(-mode.damping_ratio * omega * t) *
                      std::sin(omega * std::sqrt(1 - std::pow(mode.damping_ratio, 2)) * t);
      }
    }
  }
  return samples;
}

void expect_ringing(const std::vector<double>& samples, const std::vector<DecayingMode>& truth) {
  const std::vector<DecayingMode> found = free_decay_modes(samples, kRingRateHz);
  ASSERT_EQ(found.size(), truth.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    EXPECT_NEAR(found[i].frequency_hz / truth[i].frequency_hz, 1, 1e-3);
    EXPECT_NEAR(found[i].damping_ratio / truth[i].damping_ratio, 1, 0.03);
  }
}

TEST(FreeDecay, GivesFrequencyAndDampingOfLoneCloseAndBarelyDampedModes) {
  for (const std::vector<DecayingMode>& truth :
       std::vector<std::vector<DecayingMode>>{{{922, 0.011}},
                                              {{60, 0.08}},
                                              {{620, 0.03}, {1050, 0.02}, {1900, 0.04}},
                                              {{1000, 0.01}, {1030, 0.012}},
                                              {{810, 2e-4}, {900, 5e-4}}}) {
    SCOPED_TRACE(truth.front().frequency_hz);
    expect_ringing(rung(truth, {0.02}), truth);
    expect_ringing(rung(truth, {0}), truth);
  }
}

TEST(FreeDecay, PassesOverLaterBlowsHumAndClipping) {
  const std::vector<DecayingMode> truth{{922, 0.011}};
  std::vector<double> samples = rung(truth, {0.02, 0.1, 0.3});
  for (std::size_t n = 0; n < samples.size(); ++n) {
    samples[n] += 0.03 * std::sin(kTwoPi * 50 * static_cast<double>(n) / kRingRateHz);
  }
  expect_ringing(samples, truth);
  std::ranges::for_each(samples, [](double& value) { value = std::clamp(value, -0.4, 1.0); });
  expect_ringing(samples, truth);
}

TEST(FreeDecay, FindsNothingInNoiseASteadyToneOrSilence) {
  for (const std::vector<double>& samples :
       {rung({}, {}), rung({{700, 0}}, {0}), std::vector<double>(1000), std::vector<double>()}) {
    EXPECT_TRUE(free_decay_modes(samples, kRingRateHz).empty());
  }
}

TEST(HandMethod, AgreesWithTheTruthFromARingDown) {
  SimulatedMachine machine = test::tapped_tool();
  machine.modes.resize(1);
  const SimulatedMode truth = machine.modes.front();
  const Measurement measurement =
      test::measured(test::recorded_hits(machine, 2), {.window_decay_per_s = 30});
  const HandCheck check =
      hand_check(fit_modes(measurement.frfs).model, measurement.frfs[0], measurement.hits).value();
  EXPECT_TRUE(check.from_ring_down);
  EXPECT_NEAR(check.damping_ratio / truth.damping_ratio, 1, 0.02);
  EXPECT_NEAR(check.stiffness_n_per_m / truth.stiffness_n_per_m, 1, 0.03);
  EXPECT_NEAR(check.fitted_share, 1, 0.01);
}

TEST(HandMethod, UsesTheHalfPowerWidthOfAnImportedFrf) {
  const Model truth{{{922, 0.011, 1.34e6}}};
  const Frf frf = test::sampled(truth, {}, {.step_hz = 0.5, .window_decay_per_s = 23});
  const Fit fit = fit_modes({&frf, 1});
  const HandCheck check = hand_check(fit.model, fit.curves[0].measured, {}).value();
  EXPECT_FALSE(check.from_ring_down);
  EXPECT_NEAR(check.damping_ratio, 0.011, 1e-4);
  EXPECT_NEAR(check.stiffness_n_per_m, 1.34e6, 1e4);
}

}  // namespace
}  // namespace taplobe
