#include "stability/advice/advice.h"

#include <algorithm>
#include <cmath>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "stability/advice/planned_cut.h"
#include "stability/lobes/skew_modes.h"
#include "tests/stability/textbook_cuts.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

using namespace textbook;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::IsEmpty;

Advice advice_on(const Structure& structure, const Cut& cut, std::string_view rpm) {
  return advise(structure, cut, {{parse_speeds(rpm)}});
}

TEST(Advice, StopsForAnUnmeasuredDirectionOnlyWhereTheCutDependsOnIt) {
  const Advice one_tap = advice_on({kOneMode}, kSlot, "9000");
  EXPECT_THAT(one_tap.findings(), ElementsAre(Is(Severity::stop, "direction_missing")));
  EXPECT_FALSE(one_tap.reliable());
  EXPECT_THAT(advice_on({kRoundTool}, kSlot, "9000").findings(), IsEmpty());
  EXPECT_THAT(advice_on({kLathe}, kTurning, "4300").findings(), IsEmpty());
  const Advice flexure =
      advice_on({combined(kOneMode, {.rigid_directions = {kAxisY}})}, kSlot, "9000");
  EXPECT_TRUE(flexure.reliable());
  EXPECT_EQ(flexure.best.at(0).depth_m, one_tap.best.at(0).depth_m);

  TurningCut across = kTurning;
  across.normal_angle_rad = kPi / 2;
  const Advice blind = advice_on({kLathe}, across, "1000:5000:50");
  EXPECT_THAT(blind.findings(), ElementsAre(Says("covers y")));
  EXPECT_FALSE(blind.chart.any_speed.limit);
  EXPECT_THAT(blind.best, IsEmpty());
}

TEST(PoorFit, IsOverruledByTheMeasuredLines) {
  Structure structure{
      .model = {.modes = {{240, 0.03, 2.26e8}},
                .trust = Trust::poor,
                .findings = {Finding::stop("poor_fit", "The fit misses the peak.")}},
      .fitted_frfs = {measured_lathe()}};
  const auto [chart, cuts, directions] = advice_on(structure, kTurning, "3000:6000:200");
  EXPECT_FALSE(chart.reliable());
  EXPECT_NEAR(chart.any_speed.limit->depth_m, 5.489e-3, 1e-5);
  EXPECT_THAT(chart.findings, Contains(Says("shallower of")));
  EXPECT_THAT(chart.findings, Contains(Says("The fit misses the peak.")));
  const RecommendedCut best = cuts.at(0);
  EXPECT_NEAR(best.depth_m, 0.9 * 0.012 * 2.26e8 / 1e9, 1e-5);  // Of the simple criterion.
  EXPECT_FALSE(check_cut(structure, kTurning, {5200 * kRpm, 0.008}).stable);
  EXPECT_FALSE(check_cut(structure, kTurning, {5200 * kRpm, 0.001}).certain());

  structure.fitted_frfs.clear();
  const Advice alone = advice_on(structure, kTurning, "3000:6000:200");
  EXPECT_LT(alone.best.at(0).depth_m, alone.chart.any_speed.limit->depth_m);
}

TEST(Recommendations, SurviveTheSpeedMarginEvenFromACoarseChart) {
  for (const char* rpm : {"5000:25000:201", "5000:25000:12", "9200,13800"}) {
    const auto best = advice_on({kOneMode}, kSlot, rpm).best;
    ASSERT_GE(best.size(), 2U);
    EXPECT_TRUE(std::ranges::is_sorted(best, std::greater(), [](const RecommendedCut& cut) {
      return cut.rev_per_s * cut.depth_m;
    }));
    for (const RecommendedCut& cut : best) {
      double least_m = kNoChatter;
      for (int i = -10; i <= 10; ++i) {
        least_m = std::min(least_m, depth_at(kOneMode, kSlot, cut.rev_per_s * (1 + 0.002 * i)));
      }
      EXPECT_NEAR(cut.depth_m / least_m, 0.9, 0.01) << rpm << " at " << cut.rev_per_s * 60;
    }
  }
}

TEST(Recommendations, SayWhichOfTheMachinesLimitsHoldsThem) {
  const auto best_with = [](const CutLimits& limits) {
    MillingCut cut = kSlot;
    cut.feed_per_tooth_m = 1e-4;
    cut.limits = limits;
    const LobesOptions options{parse_speeds("6000:24000:181"), Method::average};
    return advise({kRoundTool}, cut, {options});
  };
  EXPECT_EQ(best_with({}).best.at(0).limited_by, Constraint::chatter);

  const RecommendedCut power = best_with({.max_power_w = 60}).best.at(0);
  EXPECT_EQ(power.limited_by, Constraint::power);
  EXPECT_NEAR(6e8 * power.depth_m * 0.012 * 2e-4 * power.rev_per_s, 60, 1e-9);

  const RecommendedCut torque = best_with({.max_torque_nm = 0.05}).best.at(0);
  EXPECT_EQ(torque.limited_by, Constraint::torque);
  EXPECT_NEAR(6e8 * torque.depth_m * 0.012 * 2e-4 / kTwoPi, 0.05, 1e-12);

  const RecommendedCut flute = best_with({.flute_length_m = 1e-4}).best.at(0);
  EXPECT_EQ(flute.limited_by, Constraint::flute_length);
  EXPECT_DOUBLE_EQ(flute.rev_per_s, 400);

  for (const RecommendedCut& cut :
       best_with({.min_rev_per_s = 120, .max_cutting_speed_m_per_s = 8}).best) {
    EXPECT_GE(cut.rev_per_s, 120);
    EXPECT_LE(kPi * 0.012 * cut.rev_per_s, 8);
  }
  EXPECT_THAT(best_with({.max_rev_per_s = 50}).findings(), ElementsAre(Says("3000 rpm")));
}

TEST(Recommendations, ForSeveralMachinesAreSafeOnEach) {
  const std::vector<Structure> machines{{kLathe}, {Model{{{250, 0.012, 2.26e8}}}}};
  const LobesOptions options{parse_speeds("3000:6000:61")};
  const auto best = advise_jointly(machines, {"a", "b"}, kTurning, {options}).all.best;
  ASSERT_FALSE(best.empty());
  for (const RecommendedCut& cut : best) {
    EXPECT_LT(cut.depth_m, depth_at(machines[1].model, kTurning, cut.rev_per_s));
  }
}

TEST(Recommendations, TrustNoPocketOfAModeOutsideTheBand) {
  Model unseen{.modes = kLathe.modes, .band = {50, 200}};
  unseen.modes[0].residual = true;
  const Advice advice = advice_on({unseen}, kTurning, "3000:6000");
  EXPECT_THAT(advice.findings(), Contains(Is(Severity::stop, "mode_above_band")));
  EXPECT_NEAR(advice.best.at(0).depth_m, 0.9 * 5.489e-3, 1e-5);
}

TEST(Recommendations, KeepToTheBandsSafeSide) {
  TurningCut unsure = kTurning;
  unsure.coefficient_spread = 0.2;
  const auto best_m = [](const Cut& cut) {
    return advice_on({kLathe}, cut, "3000:6000").best.at(0).depth_m;
  };
  EXPECT_NEAR(best_m(unsure) / best_m(kTurning), std::exp(-0.2 * kNinetyPercent), 1e-4);
}

TEST(TwoTaps, LeaveTheSideOfASkewModeOpenAndTheCutsHoldForEither) {
  // One mode of 1e8 N/m at 60 or -60 degrees, as taps along x and y see it.
  const Model seen{.modes = {{240, 0.02, 4e8, kAxisX}, {240, 0.02, 4e8 / 3, kAxisY}},
                   .measured_directions = {kAxisX, kAxisY}};
  const Model truth{{{240, 0.02, 1e8, Direction::in_plane(60 * kDegree)}}};
  const TurningCut cut{.ks_pa = 1e9, .force_angle_rad = 70 * kDegree, .max_depth_m = 1};
  const double u = std::cos(10 * kDegree) * std::cos(60 * kDegree);
  EXPECT_NEAR(worst_skew(seen, cut).value().any_speed.depth_m, 2 * 0.02 * 1.02 * 1e8 / u / 1e9,
              1e-7);

  const auto [chart, cuts, directions] = advice_on({seen}, cut, "3000:6000");
  EXPECT_NEAR(chart.any_speed.safe_depth_m(), 8.29e-3, 1e-5);
  for (const LobePoint& point : chart.points) {
    EXPECT_LE(point.safe_depth_m(), 1.0001 * depth_at(truth, cut, point.rev_per_s));
  }
  EXPECT_THAT(chart.findings, Contains(Is(Severity::caution, "skew_modes")));
  for (const RecommendedCut& best : cuts) {
    EXPECT_LT(best.depth_m, depth_at(truth, cut, best.rev_per_s));
  }
  const CutCheck check = check_cut({seen}, cut, {5200 * kRpm, 0.02});
  EXPECT_TRUE(check.stable && !check.certain());

  Model round = seen;
  round.modes[1].stiffness_n_per_m = 4e8;
  EXPECT_FALSE(worst_skew(round, cut));
  EXPECT_FALSE(worst_skew({seen.modes}, cut));
}

TEST(Advice, StopsWhereTheMeasurementStopsShortOfTheChatter) {
  Frf frf = measured_lathe();
  frf.band = {100, 242};
  EXPECT_THAT(advice_on({.unfitted_frfs = {frf}}, kTurning, "4300").findings(),
              Contains(Is(Severity::stop, "mode_above_band")));
  EXPECT_THAT(advice_on({.unfitted_frfs = {measured_lathe()}}, kTurning, "4300").findings(),
              IsEmpty());
}

TEST(PlannedCut, MatchesTiansTrials) {
  EXPECT_TRUE(check_cut({kLathe}, kTurning, {4300 * kRpm, 0.008}).certain());
  EXPECT_FALSE(check_cut({kLathe}, kTurning, {5200 * kRpm, 0.008}).stable);

  TurningCut cut = kTurning;
  cut.max_depth_m = 0.001;
  cut.limits.max_rev_per_s = 4000 * kRpm;
  const CutCheck deep = check_cut({kLathe}, cut, {5200 * kRpm, 0.008});
  EXPECT_FALSE(deep.stable);
  EXPECT_THAT(deep.findings, ElementsAre(Says("speed range by 30%")));
}

TEST(Advice, LeavesEachDoubtsAllowanceUnusedAndStopsAtALargeOne) {
  const Advice plain = advice_on({kLathe}, kTurning, "4300,5200");
  Structure doubted{.model = kLathe,
                    .findings = {Finding::doubt(0.09, "rough_fit", "Rough."),
                                 Finding::doubt(0.05, "rough_fit", "Less so."),
                                 Finding::doubt(0.12, "hits_differ", "They differ.")}};
  const Advice wary = advice_on(doubted, kTurning, "4300,5200");
  EXPECT_TRUE(wary.reliable());
  EXPECT_NEAR(wary.chart.points[0].safe_depth_m(), 0.85 * 15.355e-3, 1e-6);
  EXPECT_NEAR(wary.chart.any_speed.safe_depth_m(), 0.85 * 5.489e-3, 1e-6);
  EXPECT_EQ(wary.chart.points[0].depth_m(), plain.chart.points[0].depth_m());
  EXPECT_NEAR(wary.best.at(0).depth_m / plain.best.at(0).depth_m, 0.85, 1e-9);
  EXPECT_EQ(check_cut(doubted, kTurning, {4300 * kRpm, 0.014}).standing, Standing::doubtful);

  doubted.findings = {Finding::doubt(0.4, "hits_differ", "They differ.")};
  EXPECT_FALSE(advice_on(doubted, kTurning, "4300").reliable());
  EXPECT_EQ(check_cut(doubted, kTurning, {4300 * kRpm, 0.001}).standing, Standing::unknown);
}

TEST(Advice, LeadsWithTheCauseAndNotItsEffects) {
  const Structure folded{
      .model = kLathe,
      .findings = {Finding::stop("poor_coherence", "Poor."), Finding::stop("aliasing", "Folded.")}};
  EXPECT_EQ(advice_on(folded, kTurning, "4300").findings().at(0).code, "aliasing");
}

TEST(Advice, LabelsSimulatedDataAndForgetsRejectedHits) {
  const Advice advice =
      advice_on({.model = kLathe,
                 .findings = {simulated_finding(), Finding::note("hit_rejected", "A double hit.")}},
                kTurning, "4300");
  EXPECT_TRUE(advice.reliable());
  EXPECT_THAT(advice.findings(), ElementsAre(Is(Severity::note, "simulated")));
}

TEST(Advice, BelievesATrialThatChatteredWhereTheModelSaysItCannot) {
  const RecommendedCut first = advice_on({kLathe}, kTurning, "3000:6000").best.at(0);
  const TrialCut loud{.rev_per_s = first.rev_per_s, .depth_m = first.depth_m / 2, .chatter = true};
  const Structure tried{.model = kLathe, .trials = {loud}};
  const Advice advice = advice_on(tried, kTurning, "3000:6000");
  EXPECT_THAT(advice.findings(), ElementsAre(Is(Severity::caution, "trial_chattered")));
  for (const RecommendedCut& cut : advice.best) {
    EXPECT_TRUE(std::abs(cut.rev_per_s / loud.rev_per_s - 1) > 0.05 || cut.depth_m < loud.depth_m);
  }
  EXPECT_FALSE(check_cut(tried, kTurning, {loud.rev_per_s, loud.depth_m}).certain());

  // Chatter past the limit confirms the model, and costs nothing.
  const Advice confirmed = advice_on(
      {.model = kLathe, .trials = {{.rev_per_s = 5200 * kRpm, .depth_m = 0.008, .chatter = true}}},
      kTurning, "3000:6000");
  EXPECT_THAT(confirmed.findings(), IsEmpty());
  EXPECT_EQ(confirmed.best.at(0).depth_m, first.depth_m);
}

TEST(Advice, APreviewOrABareChartIsNeverReliable) {
  EXPECT_FALSE(preview_chart({kLathe}, kTurning, parse_speeds("4300")).reliable());
  EXPECT_FALSE(chart_of({kLathe}, kTurning, "4300").reliable());
}

}  // namespace
}  // namespace taplobe
