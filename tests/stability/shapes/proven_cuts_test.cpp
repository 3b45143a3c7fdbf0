#include <gtest/gtest.h>

#include "stability/advice/advice.h"
#include "stability/advice/planned_cut.h"
#include "stability/cut/machine_limits.h"
#include "tests/stability/shapes/shaped_cuts.h"
#include "tests/support/plain_simulation.h"
#include "tests/support/shaped_setups.h"

namespace taplobe {
namespace {

const Model kSlenderTool{{{900, 0.02, 4e6, kAxisX}, {950, 0.02, 4e6, kAxisY}}};

Advice advice_within(const Model& model, const Cut& cut, std::string_view rpm) {
  return advise({model}, cut, {.lobes = {.speeds = parse_speeds(rpm), .sweep = false}});
}

TEST(PlainSimulation, FindsTheKnownLimitsItself) {
  for (const shaped::KnownEdge& edge : shaped::kKnownEdges) {
    EXPECT_FALSE(
        test::plain_run(shaped::kThreeAxes, edge.cut(), 100, 0.95 * edge.limit_m).chatters());
    EXPECT_TRUE(
        test::plain_run(shaped::kThreeAxes, edge.cut(), 100, 1.05 * edge.limit_m).chatters());
  }
}

TEST(ProvenCuts, NoneChattersInThePlainSimulationWithAnyShape) {
  int runs = 0;
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const test::JudgedSetup judged = test::judge_shaped_setup(seed, 2);
    EXPECT_TRUE(judged.cuts > 0 || judged.lowered) << seed;
    runs += judged.runs;
    EXPECT_EQ(judged.misses, "");
  }
  EXPECT_GE(runs, 60);
}

TEST(ProvenCuts, AToleranceHoldsAcrossTheSpeedMarginAtTheBestSpeedForIt) {
  MillingCut cut = shaped::half_immersion(90, 0);
  cut.radial_depth_m = 1e-3;
  const RecommendedCut rough = advice_within(kSlenderTool, cut, "6000:18000:121").best.at(0);
  const auto worst_error_m = [&](const RecommendedCut& one) {
    double most_m = 0;
    for (const double off : {0.98, 1.0, 1.02}) {
      const Simulation made = simulate_cut(kSlenderTool, cut, off * one.rev_per_s, one.depth_m);
      most_m = std::max(most_m, std::abs(made.surface_error_m));
    }
    return most_m;
  };
  const double tolerance_m = 2e-6;
  cut.limits.max_surface_error_m = tolerance_m;
  const Advice finishing = advice_within(kSlenderTool, cut, "6000:18000:121");
  for (const RecommendedCut& best : finishing.best) {
    EXPECT_LE(worst_error_m(best), tolerance_m);
  }
  const RecommendedCut& best = finishing.best.at(0);
  EXPECT_EQ(best.limited_by, Constraint::tolerance);
  for (int rpm = 6000; rpm <= 18000; rpm += 500) {
    const RecommendedCut probe{rpm / 60.0, 1e-4};
    EXPECT_GT(best.rev_per_s * best.depth_m,
              0.9 * probe.rev_per_s * probe.depth_m * tolerance_m / worst_error_m(probe));
  }
  EXPECT_TRUE(has_code(check_cut({kSlenderTool}, cut, {rough.rev_per_s, rough.depth_m}).findings,
                       "beyond_machine"));

  cut.runout_m = {15e-6, 0, 0, 0};
  cut.limits.max_surface_error_m = 1e-6;
  const Advice hopeless = advice_within(kSlenderTool, cut, "9000,12000");
  EXPECT_TRUE(hopeless.best.empty());
  EXPECT_TRUE(has_code(hopeless.findings(), "tolerance_unmet"));
}

TEST(ProvenCuts, AStableCutThatWouldShakeViolentlyIsHeldBack) {
  MillingCut cut = shaped::half_immersion(90, 0);
  cut.teeth = 2;
  cut.feed_per_tooth_m = 2e-4;
  const RecommendedCut best = advice_within(kSlenderTool, cut, "27000").best.at(0);
  EXPECT_EQ(best.limited_by, Constraint::vibration);
  const double plain_m = test::plain_run(kSlenderTool, cut, 450, best.depth_m).vibration_m;
  EXPECT_NEAR(best.outcome.value().vibration_m, plain_m, 0.02 * plain_m);
  EXPECT_NEAR(plain_m, 194e-6, 6e-6);
}

TEST(ProvenCuts, KeepToAPowerCurveWhereTheLoadIsNotInProportionToTheDepth) {
  MillingCut ball = shaped::half_immersion(90, 6e-3);
  ball.limits.power_curve = {{100, 200}, {200, 200}, {300, 100}};
  EXPECT_DOUBLE_EQ(available_power_w(ball.limits, 50).value(), 100);
  EXPECT_DOUBLE_EQ(available_power_w(ball.limits, 250).value(), 150);
  // Half of a ball's segment, 1 mm deep, has the area (36 acos(5/6) - 5 sqrt(11)) / 2 mm2.
  const double area_m2 = (36 * std::acos(5.0 / 6) - 5 * std::sqrt(11.0)) / 2e6;
  ball.limits.max_power_w = 8e8 * area_m2 * 4e-4 * 150;
  EXPECT_NEAR(allowed_depth_m(ball, 150).value(), 1e-3, 2e-6);

  MillingCut square = shaped::half_immersion(90, 0);
  square.limits.power_curve = ball.limits.power_curve;
  const Advice advice = advice_within(kSlenderTool, square, "3000,15000");
  ASSERT_EQ(advice.best.size(), 2U);
  EXPECT_EQ(advice.best[0].limited_by, Constraint::power);
  EXPECT_NEAR(advice.best[0].load.power_w.value(), 150, 1e-6);
  EXPECT_TRUE(
      has_code(check_cut({kSlenderTool}, square, {250, 1.1 * advice.best[0].depth_m}).findings,
               "beyond_machine"));
}

TEST(ProvenCuts, NoSpeedIsAbsurdWhereNoMaterialIsNamed) {
  MillingCut face = shaped::half_immersion(90, 0);
  face.diameter_m = 0.1;
  face.kt_pa = 2e9;
  const TurningCut boring{.operation = TurningOperation::boring, .ks_pa = 2e9, .diameter_m = 0.08};
  for (const auto& [cut, most_m_per_min] :
       {std::pair{Cut(face), 750}, std::pair{Cut(boring), 450}}) {
    const Advice advice =
        advice_within({{{200, 0.03, 3e7, kAxisX}, {220, 0.03, 3e7, kAxisY}}}, cut, "1000:6000:60");
    ASSERT_FALSE(advice.best.empty());
    EXPECT_TRUE(has_code(advice.findings(), "cutting_speed_assumed"));
    for (const RecommendedCut& best : advice.best) {
      EXPECT_LT(60 * best.load.cutting_speed_m_per_s.value(), most_m_per_min);
    }
  }
  face.limits.max_cutting_speed_m_per_s = 50;
  EXPECT_NEAR(allowed_speeds(face).high_rev_per_s, 50 / (0.1 * kPi), 1e-9);
}

}  // namespace
}  // namespace taplobe
