#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "stability/simulation/record_cut.h"
#include "stability/simulation/simulate.h"
#include "tests/support/tone_amplitude.h"

namespace taplobe {
namespace {

Model one_mode(double frequency_hz, double damping, double stiffness, double angle_rad = 0) {
  return {.modes = {{frequency_hz, damping, stiffness, Direction::in_plane(angle_rad)}}};
}

/// Stiff and heavily damped both ways, so that forces follow the nominal chip.
Model nearly_rigid() { return {.modes = {{8000, 0.3, 1e10, kAxisX}, {8000, 0.3, 1e10, kAxisY}}}; }

MillingCut slot() {
  return {.teeth = 2,
          .diameter_m = 0.012,
          .radial_depth_m = 0.012,
          .kt_pa = 6e8,
          .kr_pa = 2e8,
          .feed_per_tooth_m = 1e-4};
}

double mean(const std::vector<double>& values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

void expect_border(const Model& model, const Cut& cut, double rpm, double limit_m) {
  EXPECT_LT(small_vibration_growth(model, cut, rpm / 60, 0.99 * limit_m).rate_per_s, 0);
  EXPECT_GT(small_vibration_growth(model, cut, rpm / 60, 1.01 * limit_m).rate_per_s, 0);
  EXPECT_TRUE(simulate_cut(model, cut, rpm / 60, 0.95 * limit_m).stable);
  EXPECT_FALSE(simulate_cut(model, cut, rpm / 60, 1.05 * limit_m).stable);
}

TEST(Simulation, FindsTheBorderOfTiansLathe) {
  const Model lathe = one_mode(240, 0.012, 2.26e8);
  const TurningCut cut{.ks_pa = 1e9};
  expect_border(lathe, cut, 4300, 15.355e-3);
  expect_border(lathe, cut, 5200, 5.693e-3);
  EXPECT_NEAR(small_vibration_growth(lathe, cut, 4300.0 / 60, 15.355e-3).frequency_hz, 255.2, 0.1);
  EXPECT_NEAR(simulate_cut(lathe, cut, 5200.0 / 60, 6e-3).chatter_hz.value(), 242.2, 0.3);
}

TEST(Simulation, PartialOverlapRaisesTheBorder) {
  const Model lathe = one_mode(30, 0.05, 1e8);
  expect_border(lathe, TurningCut{.ks_pa = 1e9, .overlap = 0.8}, 600, 26.355e-3);
  expect_border(lathe, TurningCut{.ks_pa = 1e9, .overlap = 0.5}, 600, 34.057e-3);
}

TEST(Simulation, DirectionFactorScalesTheBorder) {
  const double alpha = 30 * kDegree;
  const double beta = 70 * kDegree;
  const TurningCut cut{.ks_pa = 1e9, .normal_angle_rad = 0.4, .force_angle_rad = beta};
  expect_border(one_mode(240, 0.012, 2.26e8, 0.4 + alpha), cut, 5200,
                5.693e-3 / (std::cos(alpha - beta) * std::cos(alpha)));
}

TEST(Simulation, WithoutOverlapTheCutIsASpringAndADamper) {
  const Model lathe = one_mode(200, 0.02, 1e7);
  const TurningCut cut{
      .ks_pa = 1e9, .overlap = 0, .diameter_m = 0.05, .process_damping_n_per_m = 2e5};
  const double mass_kg = lathe.modes[0].mass_kg();
  const double decay =
      lathe.modes[0].decay_rate_per_s() + 2e5 * 2e-3 / (kPi * 0.05 * 20) / (2 * mass_kg);
  const Growth growth = small_vibration_growth(lathe, cut, 20, 2e-3);
  EXPECT_NEAR(growth.rate_per_s, -decay, 0.005 * decay);
  EXPECT_NEAR(growth.frequency_hz, std::sqrt(1.2e7 / mass_kg - decay * decay) / kTwoPi, 0.2);

  // The chip is the feed less the deflection, which stays on the part.
  EXPECT_NEAR(simulate_cut(lathe, cut, 20, 2e-3).surface_error_m, 1e-4 * 2e6 / 1.2e7, 1e-7);
}

TEST(Simulation, MeanForcesOfASlotMatchTheClosedFormAtAnyHelix) {
  for (const double helix_deg : {0.0, 40.0, -30.0}) {
    MillingCut cut = slot();
    cut.helix_rad = {helix_deg * kDegree};
    cut.pitch_rad = {170 * kDegree, 190 * kDegree};
    const Simulation run = simulate_cut(nearly_rigid(), cut, 200, 5e-3);
    EXPECT_TRUE(run.stable);
    EXPECT_NEAR(mean(run.trace.force_x_n), -2 * 5e-3 * 1e-4 * 2e8 / 4, 0.1) << helix_deg;
    EXPECT_NEAR(mean(run.trace.force_y_n), 2 * 5e-3 * 1e-4 * 6e8 / 4, 0.3) << helix_deg;
  }
}

TEST(Simulation, RunoutBeyondTheFeedLeavesAllTheWorkToOneTooth) {
  MillingCut cut = slot();
  cut.runout_m = {1.5e-4, 0};
  const Simulation run = simulate_cut(nearly_rigid(), cut, 200, 1e-3);
  EXPECT_NEAR(run.peak_force_n, std::hypot(6e8, 2e8) * 1e-3 * 2e-4, 0.5);
  EXPECT_NEAR(run.surface_error_m, -1.5e-4, 1e-7);
}

TEST(Simulation, TurningTheFeedAndTheMachineTogetherChangesNothing) {
  MillingCut cut = slot();
  cut.radial_depth_m = 0.003;
  const Growth along_x = small_vibration_growth(one_mode(900, 0.02, 2e6, 0.3), cut, 200, 1e-3);
  cut.feed_angle_rad = 1.1;
  const Growth turned = small_vibration_growth(one_mode(900, 0.02, 2e6, 1.4), cut, 200, 1e-3);
  EXPECT_NEAR(turned.rate_per_s, along_x.rate_per_s, 0.01 * std::abs(along_x.rate_per_s));
}

TEST(Simulation, SurfaceErrorIsTheForcedMotionWhenAToothLeaves) {
  // In a slot two teeth make Fy = a f (kt (1 - cos 2 phi) - kr sin 2 phi) / 2, and the wall of a
  // climb cut lies toward -y, at phi = pi.
  const Model model = one_mode(500, 0.05, 2e7, kPi / 2);
  const Complex g = compliance(model.modes[0], 400);
  const double y_m = 1e-3 * 1e-4 / 2 * (6e8 / 2e7 + (Complex(-6e8, 2e8) * g).real());
  const Simulation run = simulate_cut(model, slot(), 200, 1e-3);
  EXPECT_NEAR(run.surface_error_m, y_m, 0.01 * std::abs(y_m));
  EXPECT_NEAR(run.samples.y_m.back(), y_m, 0.01 * std::abs(y_m));
}

TEST(Simulation, RefusesWhatItCannotFollow) {
  EXPECT_THROW(simulate_cut(nearly_rigid(), slot(), 0.01, 1e-3), InputError);
  EXPECT_THROW(simulate_cut(nearly_rigid(), slot(), 100, 0), InputError);
  EXPECT_THROW(record_cut(nearly_rigid(), slot(), 100, 1e-3, {.cutting_s = 1e4}), InputError);
}

TEST(RecordedCut, HoldsTheForcedVibrationAtTheTrueSpeed) {
  const Model model = one_mode(500, 0.05, 2e7, kPi / 2);
  const double tooth_hz = 404;
  const double amplitude_m =
      1e-7 / 2 * std::hypot(6e8, 2e8) * std::abs(compliance(model.modes[0], tooth_hz));
  for (const auto& [quantity, power] : {std::pair{Quantity::displacement, 0},
                                        {Quantity::velocity, 1},
                                        {Quantity::acceleration, 2}}) {
    const Recording recording = record_cut(model, slot(), 200, 1e-3,
                                           {.quantity = quantity,
                                            .directions = {kAxisY},
                                            .rate_hz = 8000,
                                            .idle_s = 0.1,
                                            .cutting_s = 0.4,
                                            .speed_error = 0.01});
    const std::span<const double> samples = recording.channels[0].samples;
    ASSERT_EQ(samples.size(), 4000U);
    EXPECT_EQ(samples[700], 0);
    const double expected = amplitude_m * std::pow(kTwoPi * tooth_hz, power);
    EXPECT_NEAR(test::tone_amplitude(samples.last(1600), 8000, tooth_hz), expected,
                0.01 * expected);
  }
}

TEST(RecordedCut, HarmonicsFollowAnOverrideAndFoldWithoutAFilter) {
  const Model model{.modes = {{900, 0.05, 1e8}}};
  const MillingCut cut{.teeth = 2, .diameter_m = 0.012, .radial_depth_m = 0.003, .kt_pa = 6e8};
  const auto amplitude = [&](const CutRecordingOptions& options, double frequency_hz) {
    const Recording recording = record_cut(model, cut, 150, 1e-3, options);
    return test::tone_amplitude(
        std::span(recording.channels[0].samples).last(recording.length() / 2), options.rate_hz,
        frequency_hz);
  };
  const double third = amplitude({.rate_hz = 8000}, 900);
  EXPECT_NEAR(amplitude({.rate_hz = 1600, .filtered = false}, 700), third, 0.01 * third);
  EXPECT_LT(amplitude({.rate_hz = 1600}, 700), 0.01 * third);

  const CutRecordingOptions slowed{.rate_hz = 8000, .speed_change = {-0.1, 0.1, 0.2}};
  EXPECT_GT(amplitude(slowed, 270), 100 * amplitude(slowed, 300));
}

TEST(RecordedCut, TheArcInContactGrowsAsTheCutterEnters) {
  // Half way in, a tooth cuts from 30 to 150 degrees of a slot. The mean of kt a f sin^2 over that
  // arc is 2/3 + sqrt(3) / (2 pi) of its mean over the whole.
  const Model model{.modes = {{3000, 0.1, 1e10, kAxisY}}};
  const MillingCut slot{.teeth = 2, .diameter_m = 0.012, .radial_depth_m = 0.012, .kt_pa = 6e8};
  const Recording recording = record_cut(
      model, slot, 100, 1e-3,
      {.directions = {kAxisY}, .rate_hz = 8000, .entry_s = 1, .cutting_s = 1.2, .after_s = 0.1});
  const auto mean_at = [&](std::size_t middle) {
    const auto samples = std::span(recording.channels[0].samples).subspan(middle - 80, 160);
    return std::reduce(samples.begin(), samples.end());
  };
  EXPECT_NEAR(mean_at(4000) / mean_at(9000), 2.0 / 3 + std::sqrt(3.0) / kTwoPi, 0.005);
  EXPECT_NEAR(mean_at(10200) / mean_at(9000), 0, 1e-6);
}

TEST(RecordedCut, TheSeedDecidesTheNoise) {
  const auto record = [](std::uint64_t seed) {
    const CutRecordingOptions options{
        .rate_hz = 8000, .cutting_s = 0.1, .force_noise = 0.1, .noise = 0.1, .seed = seed};
    return record_cut(one_mode(500, 0.05, 2e7), slot(), 200, 1e-3, options).channels[0].samples;
  };
  EXPECT_EQ(record(1), record(1));
  EXPECT_NE(record(1), record(2));
}

}  // namespace
}  // namespace taplobe
