#include "stability/lobes/lobes.h"
#include "stability/lobes/limit_band.h"

#include <algorithm>
#include <cmath>
#include <random>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "stability/cut/force_law.h"
#include "stability/lobes/loci.h"
#include "stability/lobes/mode_shares.h"
#include "stability/lobes/radial_chart.h"
#include "tests/stability/shapes/shaped_cuts.h"
#include "tests/stability/textbook_cuts.h"
#include "tests/support/band_coverage.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

using ::testing::Contains;
using ::testing::DoubleEq;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

using namespace textbook;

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
  EXPECT_THAT(chart.findings, IsEmpty());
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
  EXPECT_THAT(average.findings, Contains(Says("exact method")));
  EXPECT_NEAR(chart_of({kOneMode}, light_cut(), "5000").any_speed.safe_depth_m() /
                  chart.any_speed.safe_depth_m(),
              1, 0.01);
}

TEST(Lobes, GoOverToTheAverageMethodOnlyWhereItIsExact) {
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

TEST(Lobes, AreTheExactOnesAtEachSpeedWithManyWaves) {
  for (const int teeth : {2, 3, 4, 6}) {
    for (const double immersion : {0.9, 1.0}) {
      MillingCut cut = kSlot;
      cut.teeth = teeth;
      cut.radial_depth_m = immersion * cut.diameter_m;
      cut.helix_rad = {30 * kDegree};
      std::vector<double> speeds;
      for (int i = 0; i < 14; ++i) {
        speeds.push_back(kRoundTool.modes.front().frequency_hz / (teeth * (60 - 0.37 * i)));
      }
      const auto points = lobe_points({kRoundTool}, cut, speeds);
      const auto exact = lobe_points({kRoundTool}, cut, speeds, {.method = Method::exact});
      for (std::size_t i = 0; i < speeds.size(); ++i) {
        EXPECT_EQ(points[i].method, teeth >= 4 && immersion == 1 ? Method::average : Method::exact);
        EXPECT_NEAR(points[i].depth_m() / exact[i].depth_m(), 1, 1e-3) << teeth << " " << immersion;
      }
    }
  }
}

TEST(Band, FromItsTailsAloneIsThatOfAllTheMachines) {
  Model model = kRoundTool;
  for (Mode& mode : model.modes) {
    mode.sigma = ModeSigma{0.015 * mode.frequency_hz, 0.1 * mode.damping_ratio,
                           0.05 * mode.stiffness_n_per_m, 0.02};
  }
  const DrawnMachines machines(model);
  std::vector<double> speeds;
  for (int i = 0; i < 20; ++i) {
    speeds.push_back(110 + 14.0 * i);
  }
  for (const double immersion : {0.05, 0.3, 1.0}) {
    MillingCut cut = kSlot;
    cut.radial_depth_m = immersion * cut.diameter_m;
    const auto both = floquet_bands(machines, cut, speeds, TailSearch::Sides::both, {});
    const auto low = floquet_bands(machines, cut, speeds, TailSearch::Sides::low, {});
    for (std::size_t i = 0; i < speeds.size(); ++i) {
      SCOPED_TRACE(std::to_string(immersion) + " " + std::to_string(speeds[i]));
      const DepthBand all = floquet_band(machines, cut, speeds[i], {});
      const auto expect_same = [&](double one_m, double other_m) {
        EXPECT_NEAR(std::min(one_m, 1.0) / std::min(other_m, 1.0), 1, 1e-3);
      };
      expect_same(both[i].low_m, all.low_m);
      expect_same(low[i].low_m, all.low_m);
      expect_same(both[i].high_m, all.high_m);
    }
  }
}

TEST(Band, DoesNotCollapseWhereAnOnsetsSlopeHasNoBound) {
  Model model{{{900, 0.02, 10e6}, {2100, 0.02, 13e6}, {1400, 0.03, 100e6, kAxisY}}};
  model.modes[0].sigma = ModeSigma{.stiffness_n_per_m = 0.05e6};
  model.modes[1].sigma = ModeSigma{.stiffness_n_per_m = 4e6};
  const MillingCut slot{
      .teeth = 2, .diameter_m = 0.012, .radial_depth_m = 0.012, .kt_pa = 8e8, .kr_pa = 2.4e8};
  const double speed = 15356.78 * kRpm;
  const LobePoint point = lobe_points({model}, slot, {speed}).front();
  double least_m = kNoChatter;
  for (int step = -25; step <= 25; ++step) {
    Model other = model;
    other.modes[1].stiffness_n_per_m *= std::exp(0.1 * step * 4 / 13);
    least_m = std::min(least_m, depth_at(other, slot, speed));
  }
  EXPECT_NEAR(least_m, 3.58e-3, 0.05e-3);
  EXPECT_GE(point.band->low_m, least_m);
  EXPECT_LT(point.band->low_m, 1.1 * least_m);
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

TEST(Lobes, WorkWithoutAFitButNotExactlyForMilling) {
  const Structure lines{.unfitted_frfs = {measured_lathe()}};
  EXPECT_NEAR(chart_of(lines, kTurning, "4300").points[0].limit->depth_m, 15.355e-3, 1e-5);
  EXPECT_EQ(chart_of(lines, kSlot, "4300").method, Method::average);
  EXPECT_THROW(chart_of(lines, kSlot, "4300", Method::exact), InputError);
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

TEST(Band, OfAShapedEdgeReachesTheLimitOfHarderMaterial) {
  // A nose's edge grows as the root of the depth, so its limit falls faster than the force rises.
  TurningCut cut = shaped::nose_radius();
  cut.coefficient_spread = 0.2;
  const Structure bar{{{{400, 0.02, 2e7, kAxisX}}}};
  const LobePoint point = lobe_points(bar, cut, {20}).front();
  const double factor = std::exp(1.6448536 * cut.coefficient_spread);
  const double harder_m = lobe_points(bar, with_force_scaled(cut, factor), {20}).front().depth_m();
  EXPECT_LT(harder_m, 0.9 * point.depth_m() / factor);
  EXPECT_NEAR(point.band.value().low_m, harder_m, 1e-3 * harder_m);
}

}  // namespace
}  // namespace taplobe
