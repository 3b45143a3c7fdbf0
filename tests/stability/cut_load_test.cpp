#include <gtest/gtest.h>

#include <cmath>

#include "stability/cut/cut_properties.h"
#include "stability/cut/revolution_mean.h"

namespace taplobe {
namespace {

MillingCut cut_with_edge_forces() {
  return {.teeth = 4,
          .diameter_m = 0.012,
          .radial_depth_m = 0.0036,
          .kt_pa = 8e8,
          .kr_pa = 2e8,
          .feed_per_tooth_m = 1e-4,
          .ka_pa = 1e8,
          .kte_n_per_m = 25e3,
          .kre_n_per_m = 30e3,
          .kae_n_per_m = 2e3};
}

TEST(CutLoad, MeetsTheCheckValues) {
  const MillingCut cut = cut_with_edge_forces();
  const RevolutionMean mean = revolution_mean(edge_pieces(cut, 2e-3), 4, 1e-4);
  EXPECT_NEAR(mean.force_n[0], 38.943, 1e-3);
  EXPECT_NEAR(mean.force_n[1], 105.173, 1e-3);
  EXPECT_NEAR(mean.force_n[2], -10.592, 1e-3);
  const CutLoad load = cut_load(cut, 10000.0 / 60, 2e-3);
  EXPECT_NEAR(*load.power_w, 615.86, 0.01);
  EXPECT_NEAR(*load.removal_m3_per_s, 2e-3 * 0.0036 * *load.feed_m_per_s, 1e-18);
}

TEST(CutLoad, ABallInASlotRemovesACircularSegment) {
  MillingCut ball = cut_with_edge_forces();
  ball.radial_depth_m = ball.diameter_m;
  ball.corner_radius_m = 0.006;
  ball.kte_n_per_m = 0;
  const double half_angle = std::acos(1 - 2.0 / 6);
  const double segment_m2 = 36e-6 * (half_angle - std::sin(2 * half_angle) / 2);
  const CutLoad load = cut_load(ball, 100, 2e-3);
  EXPECT_NEAR(*load.removal_m3_per_s / (segment_m2 * *load.feed_m_per_s), 1, 1e-3);
  EXPECT_NEAR(*load.power_w / (8e8 * *load.removal_m3_per_s), 1, 1e-9);
}

}  // namespace
}  // namespace taplobe
