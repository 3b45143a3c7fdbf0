#include "stability/exact/exact.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <atomic>
#include <cmath>

#include "tests/stability/awkward_setups.h"
#include "tests/support/findings.h"
#include "tests/support/limit_check.h"

namespace taplobe {
namespace {

using test::CutterFamily;
using test::Hardship;
using test::MillingSetup;
using test::one_mode_setup;
using test::random_milling_setup;

double solved_depth_m(const MillingSetup& setup) {
  const ExactLimit result = exact_limit(setup.model, setup.cut, setup.rev_per_s);
  EXPECT_TRUE(result.converged);
  return result.limit ? result.limit->depth_m : setup.cut.max_depth_m;
}

double simulated_rate(const MillingSetup& setup, double depth_m) {
  return small_vibration_growth(setup.model, setup.cut, setup.rev_per_s, depth_m).rate_per_s;
}

void expect_simulation_agrees(const MillingSetup& setup) {
  const test::SimulatedLimit result = test::simulate_limit(setup);
  EXPECT_TRUE(result.exact.converged);
  EXPECT_LT(result.below.rate_per_s, 0);
  if (!result.above) {
    return;
  }
  // An island may end within the 3%. The multipliers must then say so too.
  const double above_m = 1.03 * result.exact.limit->depth_m;
  const bool grows = result.above->rate_per_s > 0;
  EXPECT_NE(grows, exact_verdict(setup.model, setup.cut, setup.rev_per_s, above_m).stable);
  if (grows) {
    EXPECT_LT(result.frequency_error(), 0.01);
  } else {
    EXPECT_GT(simulated_rate(setup, 1.005 * result.exact.limit->depth_m), 0);
  }
}

class ExactCutters : public testing::TestWithParam<CutterFamily> {};

TEST_P(ExactCutters, SimulationDecaysBelowTheLimitAndGrowsAboveAtItsFrequency) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    expect_simulation_agrees(random_milling_setup(GetParam(), seed));
  }
}

TEST_P(ExactCutters, MultipliersLeaveTheCircleAtTheLimitAndNotBefore) {
  for (unsigned seed = 0; seed < 20; ++seed) {
    SCOPED_TRACE(seed);
    const MillingSetup setup = random_milling_setup(GetParam(), seed);
    const auto limit = exact_limit(setup.model, setup.cut, setup.rev_per_s).limit;
    EXPECT_EQ(test::chatter_below(setup, limit ? limit->depth_m : setup.cut.max_depth_m, 12),
              std::nullopt);
    if (limit) {
      const ExactVerdict verdict =
          exact_verdict(setup.model, setup.cut, setup.rev_per_s, 1.002 * limit->depth_m);
      EXPECT_FALSE(verdict.stable);
      EXPECT_EQ(verdict.kind, limit->kind);
      EXPECT_NEAR(verdict.chatter_hz, limit->chatter_hz, 0.005 * limit->chatter_hz);
    }
  }
}

/// Changes every parameter a little, and holds the first-order limit against the one solved anew.
void expect_sensitivities_hold(MillingSetup setup) {
  const auto onsets = exact_onsets(setup.model, setup.cut, std::vector{setup.rev_per_s}).front();
  const double before_m = solved_depth_m(setup);
  if (before_m == setup.cut.max_depth_m) {
    return;
  }
  ASSERT_FALSE(onsets.empty());
  EXPECT_NEAR(onsets.front().limit.depth_m, before_m, 3e-4 * before_m);
  std::vector<double> changes;
  for (Mode& mode : setup.model.modes) {
    const double turn = 0.002;
    changes.insert(changes.end(), {2e-5, -0.003, 0.005, turn});
    mode.frequency_hz *= std::exp(2e-5);
    mode.damping_ratio *= std::exp(-0.003);
    mode.stiffness_n_per_m *= std::exp(0.005);
    const Complex turned = Complex(mode.direction.x, mode.direction.y) * std::polar(1.0, turn);
    mode.direction = {turned.real(), turned.imag(), mode.direction.z};
  }
  setup.cut.kt_pa *= std::exp(-0.004);
  setup.cut.kr_pa *= std::exp(0.003);
  setup.cut.max_depth_m *= 2;
  const double after_m = solved_depth_m(setup);
  EXPECT_NEAR(perturbed_limit(onsets, changes, -0.004, 0.003)->depth_m, after_m,
              5e-4 * after_m + 0.1 * std::abs(after_m - before_m));
}

TEST_P(ExactCutters, SensitivitiesPredictTheLimitOfASlightlyDifferentMachine) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    SCOPED_TRACE(seed);
    expect_sensitivities_hold(random_milling_setup(GetParam(), seed));
  }
}

INSTANTIATE_TEST_SUITE_P(Random, ExactCutters, testing::ValuesIn(test::kCutterFamilies),
                         [](const auto& entry) { return to_string(entry.param); });

class ExactHardships : public testing::TestWithParam<Hardship> {};

TEST_P(ExactHardships, SimulationDecaysBelowTheLimitAndGrowsAboveOnALineOfTheMultiplier) {
  for (const CutterFamily family : {CutterFamily::straight, CutterFamily::helical}) {
    const MillingSetup setup = random_milling_setup(family, 0, GetParam());
    const test::SimulatedLimit result = test::simulate_limit(setup);
    EXPECT_TRUE(result.exact.converged);
    EXPECT_LT(result.below.rate_per_s, 0);
    if (result.above) {
      EXPECT_GT(result.above->rate_per_s, 0);
      const double depth_m = 1.03 * result.exact.limit->depth_m;
      EXPECT_TRUE(test::is_line_of(exact_verdict(setup.model, setup.cut, setup.rev_per_s, depth_m),
                                   result.above->frequency_hz));
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Random, ExactHardships, testing::ValuesIn(test::kHardships),
                         [](const auto& entry) { return to_string(entry.param); });

TEST(Exact, ContinuousCutMeetsTheClosedForm) {
  // Four teeth in a slot give the steady force matrix [kr kt; -kt kr]. On a round tool the border
  // is then 1 + a (kr + j kt) (1 - exp(-j w T)) G = 0: a = -1 / (2 Re L) with L = (kr + j kt) G.
  MillingSetup setup = one_mode_setup(1);
  setup.cut.teeth = 4;
  setup.model.modes.push_back(setup.model.modes.front());
  setup.model.modes.back().direction = kAxisY;
  constexpr double kChatterHz = 924;
  const Complex loop =
      Complex(setup.cut.kr_pa, -setup.cut.kt_pa) * compliance(setup.model.modes[0], kChatterHz);
  const double depth_m = -1 / (2 * loop.real());
  const double phase = std::arg(1.0 + 1.0 / (depth_m * loop));
  for (const int lobe : {1, 10, 150}) {
    setup.rev_per_s = kChatterHz / (4 * (lobe - phase / kTwoPi));
    const Limit limit = exact_limit(setup.model, setup.cut, setup.rev_per_s).limit.value();
    EXPECT_NEAR(limit.depth_m, depth_m, 2e-4 * depth_m) << lobe;
    EXPECT_NEAR(limit.chatter_hz, kChatterHz, 0.02) << lobe;
  }
}

TEST(Exact, KeepsTrackOfCrowdedGains) {
  for (const MillingSetup& setup : test::crowded_slots()) {
    const double depth_m = solved_depth_m(setup);
    EXPECT_LT(simulated_rate(setup, 0.992 * depth_m), 0);
    EXPECT_GT(simulated_rate(setup, 1.008 * depth_m), 0);
  }
}

TEST(Exact, StopsAtAnIslandBetweenTheRipplesOfAnAlternatingHelix) {
  const MillingSetup setup = test::thin_island();
  const double depth_m = solved_depth_m(setup);
  EXPECT_LT(simulated_rate(setup, 0.97 * depth_m), 0);
  EXPECT_GT(simulated_rate(setup, 1.03 * depth_m), 0);
  EXPECT_LT(simulated_rate(setup, 1.2 * depth_m), 0);
}

TEST(Exact, FindsEveryIslandOfALightCut) {
  for (const double helix_deg : {0, 30}) {
    MillingSetup setup = one_mode_setup(0.05);
    setup.cut.helix_rad = {helix_deg * kDegree};
    int islands = 0;
    for (int rpm = 5000; rpm <= 25000; rpm += 100) {
      setup.rev_per_s = rpm / 60.0;
      const double depth_m = solved_depth_m(setup);
      EXPECT_EQ(test::chatter_below(setup, depth_m, 40), std::nullopt) << rpm;
      for (const double above : {1.2, 1.5, 2.0, 3.0}) {
        const double deeper_m = above * depth_m;
        islands += static_cast<int>(
            deeper_m < setup.cut.max_depth_m &&
            exact_verdict(setup.model, setup.cut, setup.rev_per_s, deeper_m).stable);
      }
    }
    EXPECT_GT(islands, 0) << helix_deg;
  }
}

TEST(Exact, SolvesProcessDampingAtLowSpeeds) {
  MillingSetup setup = one_mode_setup(0.5);
  setup.rev_per_s = 600.0 / 60;
  const double undamped_m = solved_depth_m(setup);
  setup.cut.process_damping_n_per_m = 2e4;
  EXPECT_GT(solved_depth_m(setup), 1.5 * undamped_m);
  expect_simulation_agrees(setup);

  // The vibration spans twelve orders of magnitude along the cut, which leaves no sensitivities.
  EXPECT_TRUE(exact_onsets(setup.model, setup.cut, std::vector{setup.rev_per_s}).front().empty());
}

TEST(Exact, SensitivitiesHoldAtHundredsOfWavesBetweenTeeth) {
  MillingSetup setup = one_mode_setup(1);
  setup.rev_per_s = 150.0 / 60;
  expect_sensitivities_hold(setup);
}

TEST(Exact, ComplianceFromFarAboveTheBandCountsWhereverItsModeIsPut) {
  MillingSetup setup = one_mode_setup(0.05);
  const double without_m = solved_depth_m(setup);
  setup.model.modes.push_back(
      {.frequency_hz = 3e4, .damping_ratio = 0.5, .stiffness_n_per_m = 1e7, .residual = true});
  const double with_m = solved_depth_m(setup);
  EXPECT_GT(std::abs(with_m / without_m - 1), 0.01);
  expect_simulation_agrees(setup);
  setup.model.modes.back().frequency_hz = 3e7;
  EXPECT_NEAR(solved_depth_m(setup), with_m, 0.003 * with_m);
}

TEST(Exact, TurningTheFeedWithTheMachineChangesNothing) {
  MillingSetup setup = random_milling_setup(CutterFamily::helical, 0);
  const double before_m = solved_depth_m(setup);
  setup.cut.feed_angle_rad += kPi / 2;
  for (Mode& mode : setup.model.modes) {
    mode.direction = {-mode.direction.y, mode.direction.x, mode.direction.z};
  }
  EXPECT_NEAR(solved_depth_m(setup), before_m, 1e-4 * before_m);
}

TEST(Exact, ToolAndWorkpieceCompliancesAdd) {
  MillingSetup setup = one_mode_setup(0.3);
  const double alone_m = solved_depth_m(setup);
  setup.model.modes.push_back(setup.model.modes.front());
  setup.model.modes.back().body = Body::workpiece;
  EXPECT_NEAR(solved_depth_m(setup), alone_m / 2, 1e-4 * alone_m);
}

TEST(Exact, NothingChattersWhereNothingMovesInThePlane) {
  MillingSetup setup = one_mode_setup(1);
  setup.model.modes.front().direction = kAxisZ;
  for (const Model& model : {setup.model, Model{}}) {
    const ExactLimit result = exact_limit(model, setup.cut, setup.rev_per_s);
    EXPECT_TRUE(result.converged);
    EXPECT_FALSE(result.limit);
    EXPECT_TRUE(exact_verdict(model, setup.cut, setup.rev_per_s, 0.005).stable);
  }
}

TEST(Exact, ReportsNoLimitOnlyPastTheMaximumDepth) {
  for (const double helix_deg : {0, 40}) {
    MillingSetup setup = one_mode_setup(0.5);
    setup.cut.helix_rad = {helix_deg * kDegree};
    const double depth_m = solved_depth_m(setup);
    setup.cut.max_depth_m = 1.002 * depth_m;
    EXPECT_NEAR(solved_depth_m(setup), depth_m, 3e-4 * depth_m);
    setup.cut.max_depth_m = 0.998 * depth_m;
    EXPECT_FALSE(exact_limit(setup.model, setup.cut, setup.rev_per_s).limit);
  }
}

TEST(Exact, GivesASafeBoundAndSaysSoWhereThereAreTooManyWaves) {
  const MillingSetup setup = one_mode_setup(1);
  const ExactLobes lobes = exact_lobes(setup.model, setup.cut, std::vector{1.0 / 60, 100.0 / 60});
  EXPECT_THAT(lobes.converged, testing::ElementsAre(false, true));
  EXPECT_LT(lobes.limits[0]->depth_m, 0.8 * lobes.limits[1]->depth_m);
  EXPECT_THAT(lobes.findings, testing::ElementsAre(Says("at 1 rpm")));
}

TEST(Exact, StopsWithinASpeedWhenAsked) {
  const MillingSetup setup = one_mode_setup(1);
  std::stop_source stop;
  std::atomic<int> done = 0;
  const Progress progress{[&](std::string_view, double) {
                            ++done;
                            stop.request_stop();
                          },
                          stop.get_token()};
  EXPECT_THROW(exact_lobes(setup.model, setup.cut, std::vector(1000, 100.0), progress), Cancelled);
  EXPECT_LT(done, 500);
  EXPECT_THROW(exact_limit(setup.model, setup.cut, 1, progress), Cancelled);
}

TEST(Exact, RefusesWhatIsNoMachineOrNoCut) {
  MillingSetup setup = one_mode_setup(1);
  EXPECT_THROW(exact_limit(setup.model, setup.cut, 0), InputError);
  EXPECT_THROW(exact_verdict(setup.model, setup.cut, 100, -1), InputError);
  setup.cut.pitch_rad = {1, 2, 3};
  EXPECT_THROW(solved_depth_m(setup), InputError);
  setup = one_mode_setup(1);
  setup.model.modes.front().damping_ratio = 0;
  EXPECT_THROW(solved_depth_m(setup), InputError);
}

}  // namespace
}  // namespace taplobe
