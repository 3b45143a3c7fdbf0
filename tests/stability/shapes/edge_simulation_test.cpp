#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "stability/cut/edge_chord.h"
#include "stability/simulation/simulate.h"
#include "tests/stability/shapes/shaped_cuts.h"

namespace taplobe {
namespace {

using shaped::half_immersion;
using shaped::kThreeAxes;

const Model kAllButRigid{
    {{8000, 0.3, 1e10, kAxisX}, {8000, 0.3, 1e10, kAxisY}, {8000, 0.3, 1e10, kAxisZ}}};

double average(const std::vector<double>& values) {
  return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

MillingCut with_edge_forces(MillingCut cut) {
  cut.kte_n_per_m = 25e3;
  cut.kre_n_per_m = 30e3;
  cut.kae_n_per_m = 2e3;
  return cut;
}

TEST(EdgeSimulation, MeanForcesWithEdgeForcesMatchTheClosedFormAtAnyHelix) {
  MillingCut cut = with_edge_forces(half_immersion(90, 0));
  cut.radial_depth_m = 0.0036;
  for (const double helix_deg : {0.0, 35.0}) {
    cut.helix_rad = {helix_deg * kDegree};
    const CutTrace trace = simulate_cut(kAllButRigid, cut, 10000.0 / 60, 2e-3).trace;
    EXPECT_NEAR(average(trace.force_x_n), 38.943, 0.01);
    EXPECT_NEAR(average(trace.force_y_n), 105.173, 0.01);
    EXPECT_NEAR(average(trace.force_z_n), -10.592, 0.002);
  }
}

TEST(EdgeSimulation, FindsTheKnownLimitOfEachShape) {
  for (const shaped::KnownEdge& edge : shaped::kKnownEdges) {
    SCOPED_TRACE(edge.limit_m);
    const auto rate = [&](double share) {
      return small_vibration_growth(kThreeAxes, edge.cut(), 100, share * edge.limit_m,
                                    {.resolution = 2})
          .rate_per_s;
    };
    EXPECT_LT(rate(0.997), 0);
    EXPECT_GT(rate(1.003), 0);
    EXPECT_TRUE(cut_settles(kThreeAxes, edge.cut(), 100, 0.95 * edge.limit_m));
    EXPECT_FALSE(cut_settles(kThreeAxes, edge.cut(), 100, 1.05 * edge.limit_m));
  }
}

TEST(EdgeSimulation, AToothThatCutsNothingFeelsNoEdgeForce) {
  // With runout beyond the feed, one of two teeth takes the whole chip and half the edge force.
  MillingCut cut = with_edge_forces(half_immersion(90, 0));
  cut.teeth = 2;
  cut.radial_depth_m = cut.diameter_m;
  cut.kae_n_per_m = 4e4;
  cut.feed_per_tooth_m = 1e-5;
  cut.runout_m = {5e-5, 0};
  const CutTrace trace = simulate_cut(kAllButRigid, cut, 200, 1e-3).trace;
  EXPECT_NEAR(average(trace.force_z_n), -1e-3 * (1e8 * 2e-5 / kPi + 4e4 / 2), 0.02);
}

TEST(EdgeSimulation, EdgeForcesKeepChatterGoingBelowTheLimitAtALightFeed) {
  const Model model{{{922, 0.011, 1.34e6, kAxisY}}};
  MillingCut cut = half_immersion(90, 0);
  cut.radial_depth_m = 0.002;
  cut.feed_per_tooth_m = 2e-5;
  double limit_m = 1e-5;
  while (small_vibration_growth(model, cut, 140, limit_m).rate_per_s < 0) {
    limit_m *= 1.1;
  }
  EXPECT_TRUE(cut_settles(model, cut, 140, 0.8 * limit_m));
  EXPECT_FALSE(cut_settles(model, with_edge_forces(cut), 140, 0.8 * limit_m));
  EXPECT_TRUE(cut_settles(model, with_edge_forces(cut), 140, 0.1 * limit_m));
  cut.feed_per_tooth_m = 1e-3;
  EXPECT_TRUE(cut_settles(model, with_edge_forces(cut), 140, 0.7 * limit_m));
}

TEST(EdgeSimulation, ACutThatFeedsEveryWayIsTheWorstOfItsDirections) {
  const Model leaning{{{700, 0.03, 8e6, {0.6, 0, 0.8}}, {950, 0.03, 2e7, kAxisY}}};
  for (const Model& model : {kThreeAxes, leaning}) {
    MillingCut cut = half_immersion(45, 0);
    cut.radial_depth_m = 0.002;
    int mixed = 0;
    for (double depth_m = 5e-4; depth_m < 2e-2; depth_m *= 1.3) {
      int settling = 0;
      double widest_m = 0;
      cut.feeds_every_way = false;
      for (const int degrees : {0, 30, 45, 60, 90, 120, 135, 150}) {
        for (const int turn : {0, 180}) {
          cut.feed_angle_rad = (degrees + turn) * kDegree;
          const CutOutcome one = cut_outcome(model, cut, 130, depth_m);
          settling += one.stable ? 1 : 0;
          widest_m = std::max(widest_m, one.vibration_m);
        }
      }
      cut.feeds_every_way = true;
      cut.feed_angle_rad = 0;
      const Simulation every = simulate_cut(model, cut, 130, depth_m);
      EXPECT_EQ(every.stable, settling == 16) << depth_m;
      cut.feeds_every_way = false;
      cut.feed_angle_rad = every.worst_feed_angle_rad.value();
      const CutOutcome worst = cut_outcome(model, cut, 130, depth_m);
      EXPECT_EQ(worst.stable, every.stable) << depth_m;
      if (every.stable) {
        EXPECT_NEAR(every.vibration_m, widest_m, 1e-3 * widest_m);
        EXPECT_NEAR(worst.vibration_m, widest_m, 1e-3 * widest_m);
      }
      mixed += settling > 0 && settling < 16 ? 1 : 0;
    }
    EXPECT_GT(mixed, 0);
  }
}

TEST(EdgeSimulation, AFaceMillsFloorRisesWithTheAxialForce) {
  // Twelve teeth in a slot push steadily: Fz = N a f (kr cos kappa - ka sin kappa) / pi.
  MillingCut cut = half_immersion(45, 0);
  cut.teeth = 12;
  cut.radial_depth_m = cut.diameter_m;
  const double lift_m = 12 * 1e-3 * 1e-4 * (2e8 - 1e8) * std::sqrt(0.5) / kPi / 5e7;
  const CutOutcome outcome = cut_outcome({{{200, 0.1, 5e7, kAxisZ}}}, cut, 200, 1e-3);
  EXPECT_NEAR(outcome.surface_error_m, lift_m, 0.01 * lift_m);
}

TEST(EdgeChord, MatchesTheComputedChords) {
  const EdgeChord light = edge_chord(shaped::nose_radius(), 0.3e-3);
  EXPECT_NEAR(light.height_m, 0.2937e-3, 1e-7);
  EXPECT_NEAR(light.width_m, 0.7245e-3, 1e-7);
  const EdgeChord heavy = edge_chord(shaped::nose_radius(), 2e-3);
  EXPECT_NEAR(heavy.height_m, 1.9937e-3, 1e-7);
  EXPECT_NEAR(heavy.width_m, 1.2498e-3, 1e-7);
}

TEST(EdgeSimulation, ALatheToolIsPushedAlongItsChordsNormal) {
  TurningCut cut = shaped::nose_radius();
  cut.kte_n_per_m = 4e4;
  cut.kre_n_per_m = 6e4;
  const double length_m = std::hypot(1.9937e-3, 1.2498e-3);
  const double chip_n = 2e9 * 2e-3 * 2e-4;
  const double normal_n = chip_n * std::cos(65 * kDegree) + 6e4 * length_m;
  const CutTrace trace = simulate_cut(kAllButRigid, cut, 20, 2e-3).trace;
  EXPECT_NEAR(average(trace.force_x_n), normal_n * 1.2498e-3 / length_m, 0.1);
  EXPECT_NEAR(average(trace.force_y_n), chip_n * std::sin(65 * kDegree) + 4e4 * length_m, 0.1);
  EXPECT_NEAR(average(trace.force_z_n), normal_n * 1.9937e-3 / length_m, 0.1);
}

}  // namespace
}  // namespace taplobe
