#include "tests/support/signal_flaws.h"

#include <gmock/gmock.h>

#include <random>

#include "acquisition/live/capture.h"
#include "fitting/unwindow.h"
#include "tests/fitting/fit_checks.h"

namespace taplobe {
namespace {

Model model_of(const SimulatedMachine& machine) {
  Model model;
  for (const SimulatedMode& mode : machine.modes) {
    model.modes.push_back({mode.frequency_hz, mode.damping_ratio, mode.stiffness_n_per_m});
  }
  return model;
}

/// With the measurement's findings among its own.
Fit fit_of(const Measurement& measurement) {
  Fit fit = fit_modes(measurement.frfs);
  add_findings(fit.findings, measurement.findings);
  return fit;
}

void expect_limit(const Fit& fit, const SimulatedMachine& machine, double tolerance) {
  EXPECT_NEAR(trough_ratio(fit.model, model_of(machine)), 1, tolerance);
  EXPECT_FALSE(has_stop(fit.findings)) << ::testing::PrintToString(sentences(fit.findings));
}

/// A boring bar on a machine whose 40 Hz mode sets the limit, under a light, hard hammer.
SimulatedMachine boring_bar() {
  SimulatedMachine machine = test::tapped_tool();
  machine.modes = {{40, 0.03, 1e7}, {900, 0.04, 2e7}};
  machine.hammer = {.contact_s = 2.5e-4, .first_hit_s = 0.2, .interval_s = 1.5};
  return machine;
}

class SignalFlaws : public ::testing::TestWithParam<unsigned> {};

TEST_P(SignalFlaws, ALowModeNoLouderThanTheNoiseLengthensTheRecord) {
  Recording hits = test::flawless_hits(boring_bar(), 5, GetParam());
  test::add_noise(hits, 0.04, 0.055, GetParam());
  const Measurement measurement = test::measured(hits);
  EXPECT_LE(measurement.frfs.at(0).frequency_hz.front(), 1);
  expect_limit(fit_of(measurement), boring_bar(), 0.12);
}

TEST_P(SignalFlaws, ALowModeInRecordsThatAreTooShortGetsAWindow) {
  Recording hits = test::flawless_hits(boring_bar(), 5, GetParam());
  test::add_noise(hits, 0.04, 0.03, GetParam());
  const Measurement measurement = test::measured(hits, {.record_s = 0.25});
  EXPECT_GT(measurement.frfs.at(0).window_decay_per_s, 0);
  EXPECT_NEAR(trough_ratio(fit_of(measurement).model, model_of(boring_bar())), 1, 0.15);
}

TEST_P(SignalFlaws, APumpBesideTheMainModeIsTakenOutAndNamed) {
  for (const double wander : {0.0, 0.002}) {
    Recording hits = test::flawless_hits(test::tapped_lathe(), 5, GetParam());
    test::add_noise(hits, 0.4, 0.006, GetParam());
    test::add_tone(hits.channels[1], hits.rate_hz, 47.5, 1.4, wander);
    const Fit fit = fit_of(test::measured(hits));
    expect_limit(fit, test::tapped_lathe(), wander > 0 ? 0.06 : 0.01);
    EXPECT_TRUE(has_code(fit.findings, "steady_line"));
  }
}

TEST_P(SignalFlaws, APumpIsTakenOutOfRecordsThatStartAtTheBlow) {
  Recording hits = test::flawless_hits(test::tapped_lathe(), 5, GetParam());
  test::add_noise(hits, 0.4, 0.006, GetParam());
  test::add_tone(hits.channels[1], hits.rate_hz, 47.5, 1.4);
  std::vector<Recording> triggered;
  for (std::size_t hit = 0; hit < 5; ++hit) {
    triggered.push_back(excerpt(hits, 2500 + 19200 * hit, 12800));
  }
  expect_limit(fit_of(measure_compliance(triggered, {})), test::tapped_lathe(), 0.03);
}

TEST_P(SignalFlaws, OneSoftHitOnAQuietChainShowsTheModesPastItsNotches) {
  SimulatedMachine machine = test::tapped_cutter();
  machine.modes = {{1050, 0.044, 1.9e7}, {2000, 0.023, 8.4e6}, {2717, 0.016, 1.1e7}};
  machine.hammer.contact_s = 1.3e-3;
  machine.hammer.peak_force_n = 80;
  Recording hit = test::flawless_hits(machine, 1, GetParam());
  test::add_noise(hit, 8e-4, 7e-3, GetParam());
  const Fit fit = fit_of(test::measured(hit));
  expect_modes(fit, model_of(machine), 0.02);
  expect_limit(fit, machine, 0.01);
}

TEST_P(SignalFlaws, ASoftAndAHardTipTogetherShowWhatNeitherDoes) {
  SimulatedMachine machine = boring_bar();
  machine.modes = {{40, 0.03, 1e7}, {4000, 0.02, 1.5e7}};
  machine.hammer.contact_s = 1e-4;
  machine.hammer.peak_force_n = 40;
  std::vector<Recording> both{test::flawless_hits(machine, 3, GetParam())};
  machine.hammer.contact_s = 8e-3;
  machine.hammer.peak_force_n = 800;
  both.push_back(test::flawless_hits(machine, 3, GetParam() + 100));
  test::add_noise(both[0], 0.02, 0.3, GetParam());
  test::add_noise(both[1], 2, 0.3, GetParam() + 100);
  EXPECT_GT(test::measured(both[0]).frfs.at(0).band.low_hz, 60);
  EXPECT_LT(test::measured(both[1]).frfs.at(0).band.high_hz, 3500);
  const Measurement measurement = measure_compliance(both, {});
  EXPECT_EQ(measurement.hits_used(), 6);
  expect_modes(fit_of(measurement), model_of(machine));
}

/// A long, slow record with a soft tip, and a short, fast one with a hard tip.
std::vector<Recording> slow_and_fast_hits(SimulatedMachine machine, std::uint64_t seed) {
  machine.rate_hz = 2560;
  machine.hammer.contact_s = 8e-3;
  machine.hammer.peak_force_n = 800;
  std::vector<Recording> both{test::flawless_hits(machine, 3, seed)};
  machine.rate_hz = 51200;
  machine.hammer.contact_s = 1e-4;
  machine.hammer.peak_force_n = 40;
  both.push_back(test::flawless_hits(machine, 3, seed + 100));
  test::add_noise(both[0], 2, 0.07, seed);
  test::add_noise(both[1], 0.02, 0.3, seed + 100);
  return both;
}

TEST_P(SignalFlaws, HitsAtTwoRatesAndFrfsUnderTwoWindowsCombine) {
  SimulatedMachine machine = boring_bar();
  machine.modes = {{40, 0.03, 1e7}, {4000, 0.02, 1.5e7}};
  const std::vector<Recording> both = slow_and_fast_hits(machine, GetParam());
  const Measurement of_hits = measure_compliance(both, {});
  EXPECT_EQ(of_hits.hits_used(), 6);
  const Measurement of_frfs = review_frfs_of_any_window(
      {test::measured(both[0], {.window_decay_per_s = 2}).frfs.at(0),
       test::measured(both[1], {.record_s = 0.1, .window_decay_per_s = 40}).frfs.at(0)});
  for (const Measurement& measurement : {of_hits, of_frfs}) {
    ASSERT_EQ(measurement.frfs.size(), 1U);
    const Fit fit = fit_of(measurement);
    expect_modes(fit, model_of(machine));
    expect_limit(fit, machine, 0.02);
  }
}

TEST_P(SignalFlaws, ACutterThatComesBackToTheHammerIsMeasured) {
  Recording hits = test::flawless_hits(test::tapped_cutter(), 5, GetParam());
  test::add_bounce(hits, 7, 0.8);
  test::add_noise(hits, 0.01, 7, GetParam());
  const Measurement measurement = test::measured(hits);
  EXPECT_EQ(measurement.hits_used(), 5);
  EXPECT_TRUE(has_code(measurement.findings, "double_hit"));
  expect_limit(fit_of(measurement), test::tapped_cutter(), 0.015);
}

TEST_P(SignalFlaws, LateBouncesInEveryHitAreMeasuredWhole) {
  SimulatedMachine machine = test::tapped_tool();
  Recording hits = test::flawless_hits(machine, 3, GetParam());
  test::add_bounce(hits, 1700, 0.5);  // Twice over, so that the last comes after 0.13 s.
  test::add_bounce(hits, 1710, 0.4);
  test::add_noise(hits, 0.1, 0.5, GetParam());
  expect_limit(fit_of(test::measured(hits, {.record_s = 0.5})), machine, 0.02);
}

TEST_P(SignalFlaws, UnequalHighPassFiltersAreNamedAndCostNoModes) {
  for (const auto& [force_hz, pickup_hz] : {std::pair(0.1, 3.0), std::pair(0.1, 0.7)}) {
    Recording hits = test::flawless_hits(test::tapped_lathe(), 5, GetParam());
    test::high_pass(hits.channels[0], hits.rate_hz, force_hz);
    test::high_pass(hits.channels[1], hits.rate_hz, pickup_hz);
    test::add_noise(hits, 0.4, 0.006, GetParam());
    const Fit fit = fit_of(test::measured(hits));
    expect_modes(fit, model_of(test::tapped_lathe()), 0.01);
    EXPECT_TRUE(has_code(fit.findings, "unequal_high_pass"));
  }
}

TEST_P(SignalFlaws, UnequalLowPassFiltersAreNamedAndCostNoModes) {
  for (const double corner_hz : {8e3, 50e3}) {
    Recording hits = test::flawless_hits(test::tapped_tool(), 5, GetParam());
    test::second_order(hits.channels[1], hits.rate_hz, corner_hz, std::sqrt(0.5));
    test::add_noise(hits, 0.1, 0.5, GetParam());
    const Fit fit = fit_of(test::measured(hits));
    expect_modes(fit, model_of(test::tapped_tool()));
    EXPECT_THAT(sentences(fit.findings), ::testing::Contains(::testing::HasSubstr("low-pass")));
  }
}

TEST_P(SignalFlaws, AMountingResonanceIsNamedAndErrsShallow) {
  SimulatedMachine machine = test::tapped_tool();
  machine.hammer.contact_s = tip_contact::kSteel;
  Recording hits = test::flawless_hits(machine, 5, GetParam());
  test::second_order(hits.channels[1], hits.rate_hz, 5000, 0.05);
  test::add_noise(hits, 0.1, 0.5, GetParam());
  const Fit fit = fit_of(test::measured(hits));
  EXPECT_TRUE(has_code(fit.findings, "mounting_resonance"));
  EXPECT_NEAR(fit.model.band.high_hz, 3500, 100);
  EXPECT_GT(trough_ratio(fit.model, model_of(machine)), 1);
  expect_limit(fit, machine, 0.07);
}

TEST_P(SignalFlaws, SmoothNoiseInTheLowestLinesLeavesTheMainModeInTheBand) {
  const Model truth{{{150, 0.03, 2e7}, {2000, 0.03, 1e8}}};
  Frf frf = test::sampled(truth, kAlongX, {.high_hz = 3000, .noise = 0.003}, GetParam());
  frf.variance.clear();
  std::mt19937 random(GetParam());
  std::normal_distribution<double> normal(0, 0.2);
  for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
    const double f = frf.frequency_hz[k];
    const double real = 1 + normal(random);
    frf.compliance[k] -=
        Complex(real, 0.4 + normal(random)) / (1 + std::pow(f / 22, 4)) / std::pow(kTwoPi * f, 2);
  }
  const Fit fit = fit_of(review_frfs({frf}));
  expect_modes(fit, truth);
  const Frf& reviewed = fit.curves.at(0).measured;
  EXPECT_LT(test::scatter_ratio(reviewed, {{150, 0.03, 2e7}, {2000, 0.03, 1e8}}, {2, 100}), 4);
}

INSTANTIATE_TEST_SUITE_P(Seeds, SignalFlaws, ::testing::Values(1U, 2U, 3U));

}  // namespace
}  // namespace taplobe
