// Taps at several heights, fitted together.

#include <gmock/gmock.h>

#include <cmath>

#include "fitting/coupling/judging/weak_parts.h"
#include "fitting/fit_taps.h"
#include "tests/support/coupling/tool_changes.h"
#include "tests/support/findings.h"
#include "tests/support/random_machines.h"

namespace taplobe {
namespace {

using testing::Contains;
using testing::Not;

/// Two modes whose motion falls in straight lines, to 0.6 and to -0.5 at 50 mm.
Frf two_mode_tap(const TapHeights& heights, double noise, std::uint64_t seed = 1, double tune = 1) {
  Model there{{{800 * tune, 0.03, 5e6}, {1900 * tune, 0.02, 1.2e7}}};
  for (auto [mode, fall] : {std::pair(&there.modes[0], 0.4), std::pair(&there.modes[1], 1.5)}) {
    mode->stiffness_n_per_m /=
        (1 - fall * heights.pickup_m / 0.05) * (1 - fall * heights.blow_m / 0.05);
  }
  Frf frf = test::sampled(there, {}, {.noise = noise}, seed);
  frf.heights = heights;
  frf.band = {50, 4000};
  return frf;
}

TEST(JointFit, CleanHigherTapsSharpenThePolesOfANoisyTipAndTheSigmasSaySo) {
  constexpr int kSeeds = 20;
  double alone = 0;
  double together = 0;
  double in_sigmas = 0;
  for (std::uint64_t seed = 1; seed <= kSeeds; ++seed) {
    const std::vector frfs{two_mode_tap({0, 0}, 0.1, seed),
                           two_mode_tap({0, 0.02}, 0.01, seed + 50),
                           two_mode_tap({0, 0.05}, 0.01, seed + 100)};
    const FitOptions two{.mode_count = 2, .fit_delay = false};
    const Mode own = fit_taps(std::span(frfs).first(1), two).model.modes.at(0);
    const Mode shared = fit_taps(frfs, two).model.modes.at(0);
    alone += std::pow(own.damping_ratio - 0.03, 2);
    together += std::pow(shared.damping_ratio - 0.03, 2);
    in_sigmas += std::pow((shared.damping_ratio - 0.03) / shared.sigma->damping_ratio, 2) / kSeeds;
    EXPECT_NEAR(shared.shape.at(2).value, 0.6, 0.02) << seed;
  }
  EXPECT_LT(std::sqrt(together / alone), 0.25);
  EXPECT_NEAR(std::sqrt(in_sigmas), 1, 0.5);
}

TEST(JointFit, AHigherTapOfAnotherClampingLeavesTheTipAsItIs) {
  const std::vector frfs{two_mode_tap({0, 0}, 0.03), two_mode_tap({0, 0.05}, 0.001, 2, 0.96)};
  const Fit fit = fit_taps(frfs);
  ASSERT_EQ(fit.model.modes.size(), 2);
  EXPECT_NEAR(fit.model.modes[0].frequency_hz, 800, 0.4);
  EXPECT_NEAR(fit.model.modes[0].damping_ratio, 0.03, 0.0004);
  EXPECT_EQ(fit.model.trust, Trust::good);
  EXPECT_THAT(fit.findings, Contains(Is(Severity::caution, "shape_unsure")));
}

TEST(JointFit, AnErrorOfGainHigherUpDoesNotReachTheStiffness) {
  std::vector frfs{two_mode_tap({0, 0}, 0.01), two_mode_tap({0, 0.05}, 0.01, 2),
                   two_mode_tap({0.05, 0.05}, 0.01, 3)};
  for (Complex& value : frfs[2].compliance) {
    value *= 1.2;
  }
  const Fit fit = fit_taps(frfs);
  EXPECT_NEAR(fit.model.modes.at(0).stiffness_n_per_m, 5e6, 0.002 * 5e6);
  EXPECT_THAT(fit.findings, Not(Contains(Is(Severity::caution, "shape_unsure"))));
}

TEST(JointFit, AWholeMatrixOfHeightsGivesSignedShapesInAnyOrder) {
  std::vector<Frf> frfs;
  for (const TapHeights heights : {TapHeights{0.05, 0.05},
                                   {0.02, 0.05},
                                   {0.02, 0.06},
                                   {0.02, 0.02},
                                   {0, 0.05},
                                   {0, 0},
                                   {0.02, 0}}) {
    frfs.push_back(two_mode_tap(heights, 0.005, frfs.size() + 1));
  }
  const std::vector<ShapeValue> shape = fit_taps(frfs).model.modes.at(1).shape;
  ASSERT_EQ(shape.size(), 4);
  for (const ShapeValue& point : shape) {
    EXPECT_NEAR(point.value, 1 - 1.5 * point.height_m / 0.05, 0.005) << point.height_m;
  }
}

TEST(JointFit, AModeThatIsReversedHigherUpIsNoMountingResonance) {
  Frf roving = two_mode_tap({0, 0.05}, 0.005);
  roving.measured_as = Quantity::acceleration;
  Frf unplaced = roving;
  unplaced.heights = {};
  EXPECT_TRUE(has_code(review_frfs({unplaced}).findings, "mounting_resonance"));
  EXPECT_FALSE(has_code(review_frfs({roving}).findings, "mounting_resonance"));
}

// At a resonance that stands alone, the ratio of two FRFs is that of the motions.
TEST(JointFit, TheMainShapesOfFiniteElementToolsAreMetWhicheverWayThePickupFaces) {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    test::Draw draw(seed);
    const test::ToolChange change = test::random_tool_change(draw, test::Description::right);
    const double overhang_m = change.tool[0].length_m + change.tool[1].length_m;
    std::vector<Frf> frfs =
        change.taps(change.tool, {{0, 0}, {0, 0.8 * overhang_m}, {0, overhang_m + 0.03}}, draw);
    frfs.resize(3);
    for (Complex& value : frfs[1 + seed % 2].compliance) {
      value = -value;
    }
    const Fit fit = fit_taps(frfs);
    coupling::Assembly whole = change.to;
    whole.segments.back().length_m += 0.1;
    const auto main = std::ranges::min(
        coupling::resonance_shapes(fit.model, whole), {},
        [](auto& one) { return one.peak.stiffness_n_per_m * one.peak.damping_ratio; });
    const test::ElementBeam truth =
        change.beam(change.tool, 0, {0.8 * overhang_m, overhang_m + 0.03});
    const double hz = main.peak.frequency_hz;
    ASSERT_EQ(main.peak.shape.size(), 3);
    for (const ShapeValue& point : main.peak.shape) {
      const Complex there = truth.compliance(hz, {0, point.height_m});
      EXPECT_NEAR(point.value, there.imag() / truth.compliance(hz).imag(), 0.02) << seed;
    }
    EXPECT_THAT(fit.findings, Not(Contains(Is(Severity::caution, "shape_unsure")))) << seed;
  }
}

}  // namespace
}  // namespace taplobe
