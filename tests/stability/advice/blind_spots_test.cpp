// From taps with one blind spot each to advice that is safe, or that stops.

#include <gmock/gmock.h>

#include <algorithm>

#include "stability/frequency_domain/border.h"
#include "stability/lobes/hidden_limits.h"
#include "stability/remedies/mode_changes.h"
#include "tests/support/blind_spot_scores.h"

namespace taplobe {
namespace {

MillingCut four_tooth_slot(double diameter_m) {
  return {.teeth = 4,
          .diameter_m = diameter_m,
          .radial_depth_m = diameter_m,
          .kt_pa = 800e6,
          .kr_pa = 240e6,
          .limits = {.min_rev_per_s = 100, .max_rev_per_s = 400}};
}

test::BeamMachine round_tool(const std::vector<Mode>& along_x, const Cut& cut) {
  test::BeamMachine machine{.cut = cut};
  for (const Direction& direction : {kAxisX, kAxisY}) {
    for (Mode mode : along_x) {
      mode.direction = direction;
      machine.modes.push_back(test::rigid_tool_mode(mode));
    }
  }
  return machine;
}

/// With four teeth in a slot the force is steady, so the average method is exact.
Advice advice_from_taps(const test::BeamMachine& machine, const test::TapConditions& conditions) {
  test::Draw draw(1);
  return advise(test::tapped_structure(test::measured_taps(machine.modes, conditions, draw)),
                machine.cut, {{.speeds = {.count = 150}, .method = Method::average}, {.count = 2}});
}

double true_any_speed_m(const test::BeamMachine& machine) {
  return depth_of(any_speed_limit(model_compliance(machine.at_tip()), machine.cut));
}

void expect_safe_on(const test::BeamMachine& machine, const Advice& advice) {
  const Border truth(model_compliance(machine.at_tip()), machine.cut);
  ASSERT_FALSE(advice.best.empty());
  for (const RecommendedCut& cut : advice.best) {
    EXPECT_LT(cut.depth_m, depth_of(truth.limit(cut.rev_per_s))) << 60 * cut.rev_per_s;
  }
  EXPECT_LT(advice.chart.any_speed.safe_depth_m(), true_any_speed_m(machine));
}

std::optional<Severity> severity_of(const Advice& advice, const std::string& code) {
  const auto found = std::ranges::find(advice.findings(), code, &Finding::code);
  return found != advice.findings().end() ? std::optional(found->severity) : std::nullopt;
}

TEST(BlindSpots, AModePastTheForceStopsTheAdviceUntilAHarderTipShowsIt) {
  const auto machine = round_tool({{900, 0.04, 1e7}, {7000, 0.012, 8e6}}, four_tooth_slot(0.016));
  // On a quiet chain even the faint side lobes of a soft blow show the mode; on a noisy one not.
  for (const double noise : {1e-3, 3e-3, 1e-2}) {
    SCOPED_TRACE(noise);
    expect_safe_on(machine, advice_from_taps(machine, {.pulse_s = 1e-3, .noise = noise}));
  }
  const Advice soft = advice_from_taps(machine, {.pulse_s = 3e-3, .noise = 1e-2});
  EXPECT_EQ(severity_of(soft, "mode_above_band"), Severity::stop);
  EXPECT_LT(soft.chart.any_speed.safe_depth_m(), true_any_speed_m(machine));

  const Advice hard = advice_from_taps(machine, {.pulse_s = 8e-5});
  EXPECT_TRUE(hard.reliable());
  EXPECT_NEAR(hard.chart.any_speed.depth_m() / true_any_speed_m(machine), 1, 0.02);
}

TEST(BlindSpots, AStifferModePastTheForceIsAllowedFor) {
  const auto machine = round_tool({{900, 0.04, 1e7}, {7000, 0.012, 4e7}}, four_tooth_slot(0.016));
  const Advice advice = advice_from_taps(machine, {.rate_hz = 10240, .pulse_s = 4e-4});
  EXPECT_EQ(severity_of(advice, "mode_above_band"), Severity::caution);
  expect_safe_on(machine, advice);
}

TEST(BlindSpots, TheFirstHitAsksForASoftTipWhereTheFrameMayBeWhatChatters) {
  const auto machine = round_tool({{45, 0.04, 3e7}, {3000, 0.03, 6e7}},
                                  TurningCut{.ks_pa = 2e9, .limits = {.max_rev_per_s = 30}});
  test::TapConditions taps{.noise = 1e-4};
  EXPECT_EQ(severity_of(advice_from_taps(machine, taps), "mode_below_band"), Severity::stop);
  taps.heeds_advice = true;
  const Advice heeded = advice_from_taps(machine, taps);
  EXPECT_TRUE(heeded.reliable());
  EXPECT_NEAR(heeded.chart.any_speed.depth_m() / true_any_speed_m(machine), 1, 0.05);
}

TEST(BlindSpots, AFramesModeIsOnlyNotedWhereTheTeethPassFarFasterThanIt) {
  const auto machine = round_tool({{900, 0.04, 4e7}}, four_tooth_slot(0.02));
  const Model model{.modes = machine.at_tip().modes,
                    .band = {100, 3000},
                    .hidden = {{25, 0.03, 1e7, kAxisX}, {25, 0.03, 1e7, kAxisY}}};
  const auto severity = [&](double slowest_rev_per_s, double fastest_rev_per_s) {
    MillingCut cut = four_tooth_slot(0.02);
    cut.limits = {.min_rev_per_s = slowest_rev_per_s, .max_rev_per_s = fastest_rev_per_s};
    return severity_of(
        advise({model}, cut, {{.speeds = {.count = 50}, .method = Method::average}, {.count = 1}}),
        "mode_below_band");
  };
  EXPECT_EQ(severity(100, 400), Severity::note);
  EXPECT_NE(severity(10, 60).value_or(Severity::note), Severity::note);
}

TEST(BlindSpots, AnUnstatedMassStopsTheAdviceOnlyWhereItMovesThePockets) {
  const std::vector<Mode> slender{{2364, 0.0133, 9.79e6}, {3334, 0.0186, 1.575e6}};
  const auto small = round_tool(slender, four_tooth_slot(0.006));
  test::TapConditions taps{.pickup_mass_kg = 0.7e-3, .stated_mass_kg = std::nullopt};
  const Advice unknown = advice_from_taps(small, taps);
  EXPECT_EQ(severity_of(unknown, "pickup_mass_unknown"), Severity::stop);
  expect_safe_on(small, unknown);

  const auto large = round_tool({{700, 0.04, 2e7}}, four_tooth_slot(0.025));
  taps.pickup_mass_kg = 5e-3;
  const Advice allowed = advice_from_taps(large, taps);
  EXPECT_TRUE(allowed.reliable());
  expect_safe_on(large, allowed);
}

TEST(BlindSpots, TheCableAndWaxOfAStatedMassAreInTheBand) {
  for (const double mass_kg : {0.15e-3, 0.7e-3}) {
    const auto machine = round_tool({{3334, 0.0186, 1.575e6}}, four_tooth_slot(0.006));
    const Advice advice =
        advice_from_taps(machine, {.pickup_mass_kg = 1.12 * mass_kg, .stated_mass_kg = mass_kg});
    EXPECT_TRUE(advice.reliable());
    expect_safe_on(machine, advice);
    const Border truth(model_compliance(machine.at_tip()), machine.cut);
    const auto below_band = std::ranges::count_if(advice.chart.points, [&](const LobePoint& point) {
      return depth_of(truth.limit(point.rev_per_s)) < 0.98 * point.band.value().low_m;
    });
    EXPECT_LT(below_band, 0.05 * 150) << mass_kg;
  }
}

TEST(BlindSpots, ATapAboveTheTipIsCarriedThere) {
  const std::vector<test::BeamSegment> bars{{0.15, 0.07, false, 0.015, 2e8, 2e6, 0.04},
                                            {0.06, 0.035, false, 0.01},
                                            {0.033, 0.012, true, 0.01, 1e9, 1e5, 0.025},
                                            {0.033, 0.0096, true, 0.01}};
  MillingCut cut = four_tooth_slot(0.012);
  cut.overhang_m = 0.066;
  test::BeamMachine machine{test::beam_modes(bars, kAxisX), cut};
  std::ranges::move(test::beam_modes(bars, kAxisY), std::back_inserter(machine.modes));
  const auto depth_ratio = [&](const Advice& advice) {
    return advice.chart.any_speed.depth_m() / true_any_speed_m(machine);
  };
  test::TapConditions taps{.heights = {0.005, 0.005}};
  EXPECT_GT(depth_ratio(advice_from_taps(machine, taps)), 1.15);

  taps.stated_heights = taps.heights;
  const Advice carried = advice_from_taps(machine, taps);
  EXPECT_TRUE(carried.reliable());
  EXPECT_THAT(depth_ratio(carried), testing::AllOf(testing::Gt(0.93), testing::Lt(1.005)));

  std::get<MillingCut>(machine.cut).overhang_m.reset();
  const Advice bounded = advice_from_taps(machine, taps);
  EXPECT_EQ(severity_of(bounded, "overhang_missing"), Severity::caution);
  EXPECT_THAT(depth_ratio(bounded), testing::AllOf(testing::Gt(0.8), testing::Lt(1)));

  taps.stated_heights = taps.heights = {0.03, 0.03};
  EXPECT_EQ(severity_of(advice_from_taps(machine, taps), "tap_too_high"), Severity::stop);
}

TEST(BlindSpots, AHiddenModeHasItsAnySpeedDepthUntilSpeedOrProcessDampingLiftsIt) {
  const Mode low{60, 0.03, 1e7};
  const Cut slot = four_tooth_slot(0.02);
  const double fast_m = hidden_limits({.hidden = {low}}, slot).at(0).depth_m(slot, 100);
  const Border of_low(model_compliance({{low}}), slot);
  EXPECT_LT(fast_m, depth_of(of_low.limit(100)));
  EXPECT_GT(fast_m, 5 * depth_of(any_speed_limit(model_compliance({{low}}), slot)));

  const Mode mode{5000, 0.01, 2e7};
  TurningCut cut{.ks_pa = 2e9, .diameter_m = 0.05};
  const HiddenLimit plain = hidden_limits({.hidden = {mode}}, cut).at(0);
  EXPECT_NEAR(plain.depth_m(cut, 20), 2 * 0.01 * 1.01 * 2e7 / 2e9, 1e-9);

  cut.process_damping_n_per_m = 1e5;
  const double damped_m = hidden_limits({.hidden = {mode}}, cut).at(0).depth_m(cut, 20);
  EXPECT_GT(damped_m, 1.2 * plain.any_speed_m);
  EXPECT_LT(damped_m, depth_of(Border(model_compliance({{mode}}), cut).limit(20)));
}

TEST(BlindSpots, NoReliableAdviceFromFlawedTapsIsFarPastTheLimit) {
  int reliable = 0;
  for (int seed = 1; seed <= 10; ++seed) {
    const test::BlindSpotScore score = test::blind_spot_score(seed, Method::average);
    reliable += score.reliable ? 1 : 0;
    EXPECT_LT(score.depth_over_limit, 1.1) << seed;
  }
  EXPECT_GE(reliable, 4);
}

TEST(ModeChanges, AFittedPeakIsChangedWholeHoweverItIsSplit) {
  const Model split{.modes = {{999, 0.03, 2e7}, {1001, 0.03, 2e7}}, .band = {100, 3000}};
  const std::vector<ModeSweep> sweeps = sweep_modes(split, TurningCut{.ks_pa = 2e9});
  ASSERT_EQ(sweeps.size(), kModeProperties.size());
  EXPECT_NEAR(sweeps.front().depth_at(2) / sweeps.front().depth_at(1), 2, 1e-6);
}

}  // namespace
}  // namespace taplobe
