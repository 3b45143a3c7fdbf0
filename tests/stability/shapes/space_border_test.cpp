#include <gtest/gtest.h>

#include <random>

#include "stability/frequency_domain/border.h"
#include "stability/frequency_domain/space_force.h"
#include "stability/remedies/tuning.h"
#include "stability/simulation/simulate.h"
#include "tests/stability/shapes/shaped_cuts.h"

namespace taplobe {
namespace {

Model random_modes_in_space(std::mt19937& random) {
  std::uniform_real_distribution<double> unit(0, 1);
  Model model;
  for (int i = 0; i < 3; ++i) {
    const double z = 2 * unit(random) - 1;
    const Direction around = Direction::in_plane(kTwoPi * unit(random));
    const double plane = std::sqrt(1 - z * z);
    model.modes.push_back({200 + 400 * unit(random),
                           0.02 + 0.03 * unit(random),
                           4e6 + 16e6 * unit(random),
                           {plane * around.x, plane * around.y, z}});
  }
  return model;
}

void expect_simulated_border(const Model& model, const Cut& cut, double rev_per_s, double share) {
  const auto limit = Border(model_compliance(model), cut).limit(rev_per_s);
  const auto growth = [&](double depth_m) {
    return small_vibration_growth(model, cut, rev_per_s, depth_m, {.resolution = 1.5});
  };
  const double depth_m = limit ? limit->depth_m : max_depth_m(cut);
  EXPECT_LT(growth((1 - share) * depth_m).rate_per_s, 0) << depth_m;
  EXPECT_LT(growth(depth_m / 2).rate_per_s, 0) << depth_m;
  if (limit) {
    EXPECT_GT(growth((1 + share) * depth_m).rate_per_s, 0) << depth_m;
  }
}

TEST(SpaceForce, EigenvaluesSolveTheirMatrix) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (int trial = 0; trial < 300; ++trial) {
    SpaceCompliance m;
    for (std::size_t i = 0; i < 9; ++i) {
      const bool empty = trial % 3 == 0 && i % 3 == 2;
      m[i / 3][i % 3] = empty ? 0 : Complex(normal(random), normal(random));
    }
    const SpaceEigenvalues roots = eigenvalues(m);
    Complex squares;
    Complex cubes;
    for (std::size_t i = 0; i < 27; ++i) {
      const std::size_t a = i / 9;
      const std::size_t b = i / 3 % 3;
      squares += i % 3 == 0 ? m[a][b] * m[b][a] : 0;
      cubes += m[a][b] * m[b][i % 3] * m[i % 3][a];
    }
    for (const auto& [power, sum] : {std::pair{1, trace(m)}, {2, squares}, {3, cubes}}) {
      const Complex ours =
          std::pow(roots[0], power) + std::pow(roots[1], power) + std::pow(roots[2], power);
      EXPECT_LT(std::abs(ours - sum), 1e-10) << trial;
    }
  }
}

TEST(SpaceBorder, TurningWithANoseRadiusMeetsTheSimulation) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 24; ++trial) {
    SCOPED_TRACE(trial);
    TurningCut cut = shaped::nose_radius();
    cut.max_depth_m = 0.01;
    cut.entering_angle_rad =
        std::array{45, 75, 95}.at(static_cast<std::size_t>(trial % 3)) * kDegree;
    cut.process_damping_n_per_m = trial % 4 == 3 ? 5e5 : 0;
    cut.normal_angle_rad = trial;
    expect_simulated_border(random_modes_in_space(random), cut, 40 + 3 * trial, 0.01);
  }
}

TEST(SpaceBorder, WithManyTeethTheAverageMethodMeetsTheSimulation) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 20; ++trial) {
    SCOPED_TRACE(trial);
    MillingCut cut = shaped::kKnownEdges.at(static_cast<std::size_t>(trial % 5)).cut();
    cut.teeth = 32;
    cut.radial_depth_m = cut.diameter_m;
    cut.max_depth_m = 0.004;
    cut.feed_angle_rad = trial;
    cut.process_damping_n_per_m = trial % 4 == 3 ? 3e3 : 0;
    expect_simulated_border(random_modes_in_space(random), cut, 4 + trial / 4.0, 0.02);
  }
}

TEST(SpaceBorder, TheAnySpeedLimitIsTheFloorOfTheLobes) {
  std::mt19937 random(4);
  for (const Cut& cut : {Cut(shaped::half_immersion(45, 0)), Cut(shaped::half_immersion(90, 6e-3)),
                         Cut(shaped::half_immersion(90, 0)), Cut(shaped::nose_radius())}) {
    const Compliance compliance = model_compliance(random_modes_in_space(random));
    const Limit floor = any_speed_limit(compliance, cut).value();
    const Border border(compliance, cut);
    const double one_wave = floor.chatter_hz / edge_count(cut);
    double least_m = kNoChatter;
    for (double waves = 5; waves < 6; waves += 0.005) {
      least_m = std::min(least_m, depth_of(border.limit(one_wave / waves)));
    }
    EXPECT_GT(least_m, floor.depth_m * (1 - 1e-7));
    EXPECT_LT(least_m, floor.depth_m * 1.001);
  }
}

TEST(SpaceBorder, ASharpToolAtRightAnglesFeelsTheFeedAsMerrittsDoesTheNormal) {
  const TurningCut sharp{.ks_pa = 1e9, .entering_angle_rad = kPi / 2};
  const Compliance lathe = model_compliance({{{240, 0.012, 2.26e8, kAxisZ}}});
  EXPECT_NEAR(any_speed_limit(lathe, sharp).value().depth_m, 5.489e-3, 1e-6);
  EXPECT_NEAR(Border(lathe, sharp).limit(4300.0 / 60).value().depth_m, 15.355e-3, 1e-6);
  EXPECT_NEAR(simple_criterion_m(lathe, sharp).value(), 0.012 * 2.26e8 / 1e9, 1e-6);
  EXPECT_FALSE(any_speed_limit(model_compliance({{{240, 0.012, 2.26e8, kAxisX}}}), sharp));
}

TEST(SpaceBorder, MeasuredLinesAlongZCountAsTheirModesDo) {
  std::vector<Frf> frfs;
  for (const Direction& axis : {kAxisX, kAxisY, kAxisZ}) {
    Frf& frf = frfs.emplace_back();
    frf.axes = {axis, axis};
    for (double f = 100; f < 2000; f += 1) {
      frf.frequency_hz.push_back(f);
      frf.compliance.push_back(compliance(shaped::kThreeAxes, frf.axes, f));
    }
  }
  const MillingCut high_feed = shaped::half_immersion(15, 0);
  const Limit fitted = any_speed_limit(model_compliance(shaped::kThreeAxes), high_feed).value();
  const Limit lines = any_speed_limit(measured_compliance(frfs).compliance, high_feed).value();
  EXPECT_NEAR(fitted.chatter_hz, 618, 10);
  EXPECT_NEAR(lines.depth_m, fitted.depth_m, 1e-3 * fitted.depth_m);
}

TEST(SpaceBorder, AnAbsorberActsAlongZWhereThatModeGoverns) {
  const MillingCut high_feed = shaped::half_immersion(15, 0);
  const Model plate{{shaped::kThreeAxes.modes.back()}};
  Model bare = plate;
  bare.modes[0].damping_ratio = 0.02;
  const AbsorberDesign design =
      design_absorber(bare, high_feed, {.mass_kg = 0.05 * plate.modes[0].mass_kg()}, {});
  EXPECT_EQ(design.best.attachment.directions, std::vector{kAxisZ});
  EXPECT_NEAR(design.best.depth_m / design.bare_depth_m, 5.62, 0.02);
  EXPECT_THROW(design_flexible_tool(bare, high_feed, {.mass_kg = 0.05}, {}), InputError);
}

}  // namespace
}  // namespace taplobe
