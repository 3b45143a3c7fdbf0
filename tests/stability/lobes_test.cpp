#include "stability/lobes/lobes.h"

#include <algorithm>
#include <cmath>
#include <random>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "stability/advice/planned_cut.h"
#include "stability/advice/recommend.h"
#include "stability/lobes/loci.h"
#include "stability/lobes/mode_shares.h"
#include "stability/lobes/radial_chart.h"
#include "stability/lobes/skew_modes.h"
#include "tests/support/band_coverage.h"

namespace taplobe {
namespace {

using ::testing::Contains;
using ::testing::DoubleEq;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr double kNinetyPercent = 1.6449;

const Model kOneMode{{{922, 0.011, 1340049.6}}};
const Model kRoundTool{{{922, 0.02, 8e6, kAxisX}, {950, 0.02, 8e6, kAxisY}}};
const Model kLathe{{{240, 0.012, 2.26e8}}};
const TurningCut kTurning{.ks_pa = 1e9, .max_depth_m = 0.1};
const MillingCut kSlot{.teeth = 2,
                       .diameter_m = 0.012,
                       .radial_depth_m = 0.012,
                       .kt_pa = 6e8,
                       .kr_pa = 2e8,
                       .max_depth_m = 0.01};

MillingCut light_cut() {
  MillingCut cut = kSlot;
  cut.radial_depth_m = 0.0006;
  return cut;
}

LobeChart chart_of(const Structure& structure, const Cut& cut, std::string_view rpm,
                   Method method = Method::automatic) {
  return stability_lobes(structure, cut, {parse_speeds(rpm), method});
}

double depth_at(const Model& model, const Cut& cut, double rev_per_s,
                Method method = Method::automatic) {
  return lobe_points({model}, cut, {rev_per_s}, {.method = method, .band = false})
      .front()
      .safe_depth_m();
}

TEST(Speeds, AreOneForEachAskedFor) {
  const Compliance none;
  EXPECT_THAT(choose_speeds(parse_speeds("600:1200:3"), none, kSlot),
              ElementsAre(DoubleEq(10), DoubleEq(15), DoubleEq(20)));
  EXPECT_THAT(choose_speeds(parse_speeds("1200, 600 rpm,1200"), none, kSlot),
              ElementsAre(DoubleEq(20), DoubleEq(10), DoubleEq(20)));
  EXPECT_THAT(choose_speeds(parse_speeds("600:600"), none, kSlot), ElementsAre(DoubleEq(10)));
  for (const char* text :
       {"", "fast", "0:100", "900:600", "600:900:0", "600:900:2.5", "600:900:1e9", "1:2:3:4",
        "600,", "-5", "12,000", "1,000:2,000", "600 Hz", "nan"}) {
    EXPECT_THROW(parse_speeds(text), InputError) << text;
  }
}

TEST(Speeds, DefaultToTheWidestLobesWithinTheCutsLimits) {
  const Compliance slow = model_compliance({{{200, 0.03, 1e7}}});
  const SpeedRange free = default_speed_range(slow, kSlot);
  EXPECT_GT(free.high_rev_per_s, 100);
  EXPECT_LT(free.high_rev_per_s, 200);
  EXPECT_LT(free.low_rev_per_s, 100.0 / 3);

  MillingCut limited = kSlot;
  limited.limits = {.min_rev_per_s = 20, .max_rev_per_s = 500, .max_cutting_speed_m_per_s = 2};
  const SpeedRange range = default_speed_range(slow, limited);
  EXPECT_EQ(range.low_rev_per_s, 20);
  EXPECT_DOUBLE_EQ(range.high_rev_per_s, 2 / (kPi * 0.012));
}

TEST(Lobes, HaveNoLimitAboveTheMaximumDepth) {
  TurningCut cut = kTurning;
  cut.max_depth_m = 0.008;
  const LobeChart chart = chart_of({kLathe}, cut, "4300,5200");
  EXPECT_FALSE(chart.points[0].limit);
  EXPECT_NEAR(chart.points[1].limit->depth_m, 5.693e-3, 1e-6);
  EXPECT_FALSE(chart.points[1].band);
  EXPECT_THAT(chart.warnings, IsEmpty());
}

TEST(Lobes, AreExactByDefaultAndNoneLiesBelowTheAnySpeedDepth) {
  const LobeChart chart = chart_of({kOneMode}, light_cut(), "5000:25000:81");
  EXPECT_EQ(chart.method, Method::exact);
  EXPECT_NEAR(chart.points[0].limit->depth_m, 2.2069e-3, 2e-6);
  EXPECT_EQ(chart.points[2].limit->kind, Instability::flip);
  for (const LobePoint& point : chart.points) {
    EXPECT_LE(chart.any_speed.safe_depth_m(), point.safe_depth_m());
  }
  const LobeChart average = chart_of({kOneMode}, light_cut(), "5000", Method::average);
  EXPECT_EQ(average.method, Method::average);
  EXPECT_GT(average.any_speed.safe_depth_m(), 1.2 * chart.any_speed.safe_depth_m());
  EXPECT_THAT(average.warnings, Contains(HasSubstr("exact method")));
  EXPECT_NEAR(chart_of({kOneMode}, light_cut(), "5000").any_speed.safe_depth_m() /
                  chart.any_speed.safe_depth_m(),
              1, 0.01);
}

TEST(Lobes, GoOverToTheAverageMethodOnlyWhereItAgrees) {
  // Four teeth in a slot give a constant force matrix, so the average method is exact.
  MillingCut steady = kSlot;
  steady.teeth = 4;
  const LobesOptions slow{.speeds = parse_speeds("200:350:40"), .sweep = false};
  const LobeChart mixed = stability_lobes({kOneMode}, steady, slow);
  EXPECT_EQ(mixed.points.front().method, Method::average);
  EXPECT_EQ(mixed.points.back().method, Method::exact);
  EXPECT_NEAR(mixed.points[5].limit->depth_m /
                  depth_at(kOneMode, steady, mixed.points[5].rev_per_s, Method::exact),
              1, 1e-3);

  const LobePoint light = stability_lobes({kOneMode}, light_cut(), slow).points.front();
  EXPECT_EQ(light.method, Method::exact);
  EXPECT_LT(light.limit->depth_m,
            0.95 * depth_at(kOneMode, light_cut(), light.rev_per_s, Method::average));
}

TEST(Lobes, WarnOfARigidDirectionOnlyWhereTheCutDependsOnIt) {
  EXPECT_THAT(structure_warnings({kOneMode}, kSlot), ElementsAre(HasSubstr("covers y")));
  EXPECT_THAT(structure_warnings({kRoundTool}, kSlot), IsEmpty());
  EXPECT_THAT(structure_warnings({kLathe}, kTurning), IsEmpty());

  TurningCut across = kTurning;
  across.normal_angle_rad = kPi / 2;
  const LobeChart chart = chart_of({kLathe}, across, "1000:5000:50");
  EXPECT_THAT(chart.warnings, Contains(HasSubstr("covers y")));
  EXPECT_FALSE(chart.any_speed.limit);
  EXPECT_THAT(recommend_cuts({kLathe}, across, chart).best, IsEmpty());
}

TEST(Band, OfStiffnessAndCoefficientsHasItsClosedForm) {
  // The limit is proportional to k / ks at every speed, by every method.
  Model model = kOneMode;
  model.modes[0].sigma = ModeSigma{.stiffness_n_per_m = 0.06 * model.modes[0].stiffness_n_per_m};
  MillingCut cut = kSlot;
  cut.coefficient_spread = 0.08;
  for (const Method method : {Method::exact, Method::average}) {
    const LobeChart chart = chart_of({model}, cut, "1000,13000", method);
    for (const LimitEstimate& estimate :
         {LimitEstimate(chart.points[0]), LimitEstimate(chart.points[1]), chart.any_speed}) {
      EXPECT_NEAR(std::log(estimate.limit->depth_m / estimate.band->low_m), 0.1 * kNinetyPercent,
                  0.008);
      EXPECT_NEAR(std::log(estimate.band->high_m / estimate.limit->depth_m), 0.1 * kNinetyPercent,
                  0.008);
    }
  }
}

TEST(Band, ReachesBelowTheMaximumDepthFromALimitAboveIt) {
  TurningCut cut = kTurning;
  cut.max_depth_m = 0.015;
  cut.coefficient_spread = 0.1;
  const LobePoint point = chart_of({kLathe}, cut, "4300").points.front();
  EXPECT_FALSE(point.limit);
  EXPECT_NEAR(point.safe_depth_m(), 15.355e-3 * std::exp(-0.1 * kNinetyPercent), 1e-5);
}

/// The parameter is the relative sigma of the frequencies: well below the damping ratio, or near
/// it.
class TypedSigmas : public ::testing::TestWithParam<double> {};

TEST_P(TypedSigmas, GiveABandThatHoldsNineMachinesInTen) {
  Model model = kRoundTool;
  for (Mode& mode : model.modes) {
    mode.sigma = ModeSigma{GetParam() * mode.frequency_hz, 0.05 * mode.damping_ratio,
                           0.04 * mode.stiffness_n_per_m, 0.02};
  }
  MillingCut cut = kSlot;
  cut.radial_depth_m = 0.005;
  for (const Method method : {Method::exact, Method::average}) {
    const LobesOptions options{.method = method};
    const std::vector<double> speeds{110, 150, 170, 200, 230, 260, 300, 380};
    const std::vector<LobePoint> points = lobe_points({model}, cut, speeds, options);
    std::mt19937 random(3);
    std::normal_distribution normal;
    constexpr int kMachines = 150;
    double held = 0;
    for (int i = 0; i < kMachines; ++i) {
      Model truth = kRoundTool;
      for (Mode& mode : truth.modes) {
        mode.frequency_hz *= 1 + GetParam() * normal(random);
        mode.damping_ratio *= 1 + 0.05 * normal(random);
        mode.stiffness_n_per_m *= 1 + 0.04 * normal(random);
        mode.direction = Direction::in_plane(mode.direction.angle_rad() + 0.02 * normal(random));
      }
      const std::vector<LobePoint> real = lobe_points({truth}, cut, speeds, options);
      for (std::size_t j = 0; j < speeds.size(); ++j) {
        held += points[j].band->low_m <= real[j].safe_depth_m() &&
                        real[j].safe_depth_m() <= points[j].band->high_m
                    ? 1
                    : 0;
      }
    }
    EXPECT_NEAR(held / (kMachines * 8), 0.9, 0.04) << to_string(method);
  }
}

INSTANTIATE_TEST_SUITE_P(Band, TypedSigmas, ::testing::Values(0.002, 0.015));

TEST(Band, OfFittedMachinesHoldsTheTrueLimit) {
  test::Tally sum;
  for (std::uint64_t seed = 1; seed <= 28; ++seed) {
    for (const test::Tally& tally : test::band_coverage(seed, {})) {
      sum += tally;
    }
  }
  // One machine's limits err together, so this few give the coverage only to about 3%.
  EXPECT_NEAR(static_cast<double>(sum.held) / sum.limits, 0.9, 0.08);
  EXPECT_EQ(sum.chattering, 0);
}

TEST(Band, StaysNarrowWhereOnlyTheSumOfTwoModesIsKnown) {
  // Two modes that coincide: what one gains in compliance the other loses.
  Model twins{{{240, 0.012, 4.52e8}, {240, 0.012, 4.52e8}}, std::vector<double>(64)};
  twins.covariance[2 * 8 + 2] = twins.covariance[6 * 8 + 6] = 0.5;
  twins.covariance[2 * 8 + 6] = twins.covariance[6 * 8 + 2] = -0.5;
  const LobeChart chart = chart_of({twins}, kTurning, "4300");
  EXPECT_NEAR(chart.points[0].band->low_m, 15.355e-3, 5e-5);
  EXPECT_NEAR(chart.any_speed.band->low_m, 5.489e-3, 1e-5);
}

Frf measured_lathe() {
  Frf frf{.name = "tap"};
  for (double f = 50; f < 900; f += 0.5) {
    frf.frequency_hz.push_back(f);
    frf.compliance.push_back(compliance(kLathe, {}, f));
  }
  return frf;
}

TEST(PoorFit, IsOverruledByTheMeasuredLines) {
  Structure structure{.model = {.modes = {{240, 0.03, 2.26e8}},
                                .trust = Trust::poor,
                                .doubts = {"The fit misses the peak."}},
                      .fitted_frfs = {measured_lathe()}};
  const LobeChart chart = chart_of(structure, kTurning, "3000:6000:200");
  EXPECT_NEAR(chart.any_speed.limit->depth_m, 5.489e-3, 1e-5);
  EXPECT_THAT(chart.warnings, Contains(HasSubstr("shallower of")));
  EXPECT_THAT(chart.warnings, Contains("The fit misses the peak."));
  const RecommendedCut best = recommend_cuts(structure, kTurning, chart).best.at(0);
  EXPECT_NEAR(best.depth_m, 0.9 * 0.012 * 2.26e8 / 1e9, 1e-5);  // Of the simple criterion.
  EXPECT_FALSE(check_cut(structure, kTurning, {5200 * kRpm, 0.008}).stable);
  EXPECT_FALSE(check_cut(structure, kTurning, {5200 * kRpm, 0.001}).certain);

  structure.fitted_frfs.clear();
  const LobeChart alone = chart_of(structure, kTurning, "3000:6000:200");
  EXPECT_LT(recommend_cuts(structure, kTurning, alone).best.at(0).depth_m,
            alone.any_speed.limit->depth_m);
}

TEST(Lobes, WorkWithoutAFitButNotExactlyForMilling) {
  const Structure lines{.unfitted_frfs = {measured_lathe()}};
  EXPECT_NEAR(chart_of(lines, kTurning, "4300").points[0].limit->depth_m, 15.355e-3, 1e-5);
  EXPECT_EQ(chart_of(lines, kSlot, "4300").method, Method::average);
  EXPECT_THROW(chart_of(lines, kSlot, "4300", Method::exact), InputError);
}

TEST(Recommendations, SurviveTheSpeedMarginEvenFromACoarseChart) {
  for (const char* rpm : {"5000:25000:201", "5000:25000:12", "9200,13800"}) {
    const LobesOptions options{parse_speeds(rpm)};
    const auto best =
        recommend_cuts({kOneMode}, kSlot, stability_lobes({kOneMode}, kSlot, options), options)
            .best;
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
    return recommend_cuts({kRoundTool}, cut, stability_lobes({kRoundTool}, cut, options), options);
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
  EXPECT_THAT(best_with({.max_rev_per_s = 50}).warnings, ElementsAre(HasSubstr("3000 rpm")));
}

TEST(Recommendations, ForSeveralMachinesAreSafeOnEach) {
  const std::vector<Structure> machines{{kLathe}, {Model{{{250, 0.012, 2.26e8}}}}};
  const LobesOptions options{parse_speeds("3000:6000:61")};
  const auto best =
      recommend_cuts(machines, kTurning, stability_lobes(machines[0], kTurning, options), options)
          .best;
  ASSERT_FALSE(best.empty());
  for (const RecommendedCut& cut : best) {
    EXPECT_LT(cut.depth_m, depth_at(machines[1].model, kTurning, cut.rev_per_s));
  }
}

TEST(Recommendations, TrustNoPocketOfAModeOutsideTheBand) {
  Model unseen{.modes = kLathe.modes, .band = {50, 200}};
  unseen.modes[0].residual = true;
  const LobeChart chart = chart_of({unseen}, kTurning, "3000:6000");
  EXPECT_NEAR(recommend_cuts({unseen}, kTurning, chart).best.at(0).depth_m, 0.9 * 5.489e-3, 1e-5);
}

TEST(Recommendations, KeepToTheBandsSafeSide) {
  TurningCut unsure = kTurning;
  unsure.coefficient_spread = 0.2;
  const auto best_m = [](const Cut& cut) {
    return recommend_cuts({kLathe}, cut, chart_of({kLathe}, cut, "3000:6000")).best.at(0).depth_m;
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

  const LobeChart chart = chart_of({seen}, cut, "3000:6000");
  EXPECT_THAT(chart.warnings, Contains(HasSubstr("as low as 8.29 mm")));
  for (const RecommendedCut& best : recommend_cuts({seen}, cut, chart).best) {
    EXPECT_LT(best.depth_m, depth_at(truth, cut, best.rev_per_s));
  }
  const CutCheck check = check_cut({seen}, cut, {5200 * kRpm, 0.02});
  EXPECT_TRUE(check.stable && !check.certain);

  Model round = seen;
  round.modes[1].stiffness_n_per_m = 4e8;
  EXPECT_FALSE(worst_skew(round, cut));
  EXPECT_FALSE(worst_skew({seen.modes}, cut));
}

TEST(Lobes, WarnWhereTheMeasurementStopsShortOfTheChatter) {
  Frf frf = measured_lathe();
  frf.band = {100, 242};
  EXPECT_THAT(chart_of({.unfitted_frfs = {frf}}, kTurning, "4300").warnings,
              Contains(HasSubstr("wider band")));
  EXPECT_THAT(chart_of({.unfitted_frfs = {measured_lathe()}}, kTurning, "4300").warnings,
              IsEmpty());
}

TEST(PlannedCut, MatchesTiansTrials) {
  EXPECT_TRUE(check_cut({kLathe}, kTurning, {4300 * kRpm, 0.008}).certain);
  EXPECT_FALSE(check_cut({kLathe}, kTurning, {5200 * kRpm, 0.008}).stable);

  TurningCut cut = kTurning;
  cut.max_depth_m = 0.001;
  cut.limits.max_rev_per_s = 4000 * kRpm;
  const CutCheck deep = check_cut({kLathe}, cut, {5200 * kRpm, 0.008});
  EXPECT_FALSE(deep.stable);
  EXPECT_THAT(deep.warnings, ElementsAre(HasSubstr("speed range by 30%")));
}

TEST(ModeShares, AreTheModesPartsOfTheMostNegativeRealPart) {
  const Model model{{{100, 0.05, 1e8, Direction::in_plane(40 * kDegree)},
                     {145, 0.05, 1.6e8, Direction::in_plane(200 * kDegree)}}};
  const TurningCut cut{
      .ks_pa = 2e9, .normal_angle_rad = 10 * kDegree, .force_angle_rad = 70 * kDegree};
  const std::vector<ModeShare> shares = mode_shares(model, cut);
  const Limit limit = *chart_of({model}, cut, "1000").any_speed.limit;
  for (std::size_t i = 0; i < 2; ++i) {
    const double alpha = (i == 0 ? 30 : 10) * kDegree;
    const double u = std::cos(alpha - 70 * kDegree) * std::cos(alpha);
    EXPECT_NEAR(shares[i].angle_rad, alpha, 1e-12);
    EXPECT_NEAR(shares[i].direction_factor, u, 1e-12);
    EXPECT_NEAR(shares[i].share,
                -2 * 2e9 * limit.depth_m * u * compliance(model.modes[i], limit.chatter_hz).real(),
                1e-4);
  }
  EXPECT_NEAR(std::ranges::min(real_parts({model}, cut).total) * -2 * 2e9 * limit.depth_m, 1, 1e-3);
  EXPECT_NEAR(std::ranges::min(transfer_locus({model}, cut, limit.depth_m), {},
                               [](Complex g) { return g.real(); })
                  .real(),
              critical_point(1, 0.7).real(), 1e-3);

  const std::vector<ModeShare> milling = mode_shares(kRoundTool, kSlot);
  EXPECT_NEAR(milling[0].share + milling[1].share, 1, 1e-4);
  EXPECT_NEAR(milling[0].direction_factor, 0.5 * 2 / std::hypot(6, 2), 1e-12);
}

TEST(RadialChart, GivesTheWidthAtWhichTheAxialLimitIsTheGivenDepth) {
  for (const Method method : {Method::exact, Method::average}) {
    for (const RadialPoint& point :
         radial_chart({kRoundTool}, kSlot, 0.003, {120, 170, 260, 330}, method).points) {
      MillingCut cut = kSlot;
      cut.radial_depth_m = point.limit.value().depth_m;
      EXPECT_NEAR(depth_at(kRoundTool, cut, point.rev_per_s, method) / 0.003, 1, 0.005);
    }
    EXPECT_FALSE(radial_chart({kRoundTool}, kSlot, 1e-4, {170}, method).points[0].limit);
  }
}

}  // namespace
}  // namespace taplobe
