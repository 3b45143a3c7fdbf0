#include <gtest/gtest.h>

#include "stability/advice/input_checks.h"
#include "stability/frequency_domain/any_speed.h"
#include "tests/stability/shapes/shaped_cuts.h"

namespace taplobe {
namespace {

const Model kTwoTaps{{{900, 0.03, 5e6, kAxisX}, {950, 0.03, 5e6, kAxisY}}};

Findings findings_on(const Model& model, const Cut& cut) {
  return input_findings({model}, cut, any_speed_limit(model_compliance(model), cut));
}

TEST(EdgeChecks, AFaceMillNeedsZButASmallCornerDoesNot) {
  for (const double entering_deg : {15, 45}) {
    const Findings findings = findings_on(kTwoTaps, shaped::half_immersion(entering_deg, 0));
    EXPECT_TRUE(has_stop(findings) && has_code(findings, "direction_missing"));
  }
  const Findings corner = findings_on(kTwoTaps, shaped::half_immersion(90, 4e-4));
  ASSERT_EQ(corner.size(), 1U);
  EXPECT_EQ(corner[0].code, "z_unchecked");
  EXPECT_LT(corner[0].allowance, 0.05);
  EXPECT_FALSE(has_stop(corner));
}

TEST(EdgeChecks, ZIsCoveredByATapOrAStatement) {
  Model declared = kTwoTaps;
  declared.rigid_directions = {kAxisZ};
  EXPECT_EQ(findings_on(declared, shaped::half_immersion(45, 0)), Findings());
  EXPECT_EQ(findings_on(shaped::kThreeAxes, shaped::half_immersion(45, 0)), Findings());
}

TEST(EdgeChecks, AModeAlongZIsNeverIgnoredInSilence) {
  EXPECT_TRUE(
      has_code(findings_on(shaped::kThreeAxes, shaped::half_immersion(90, 0)), "z_not_felt"));
  EXPECT_TRUE(has_code(findings_on(shaped::kThreeAxes, TurningCut{.ks_pa = 2e9}), "z_not_felt"));
  EXPECT_EQ(findings_on(kTwoTaps, shaped::half_immersion(90, 0)), Findings());
}

TEST(EdgeChecks, ANoseThatCannotMakeABarChatterIsNoFaultOfTheMeasurement) {
  Model bar{{{900, 0.05, 2e8, kAxisX}}};
  bar.rigid_directions = {kAxisY, kAxisZ};
  TurningCut cut = shaped::nose_radius();
  cut.entering_angle_rad = kPi / 2;
  EXPECT_FALSE(any_speed_limit(model_compliance(bar), cut));
  EXPECT_EQ(findings_on(bar, cut), Findings());
  bar.rigid_directions = {kAxisY};
  EXPECT_TRUE(has_stop(findings_on(bar, cut)));
}

TEST(EdgeChecks, ANoseTooLargeForASlenderBarIsNamedAndNoStop) {
  Model bar{{{455, 0.01, 5e5, kAxisX}}};
  bar.rigid_directions = {kAxisY, kAxisZ};
  TurningCut cut = shaped::nose_radius();
  cut.feed_per_rev_m.reset();
  const Findings findings = findings_on(bar, cut);
  EXPECT_TRUE(has_code(findings, "radius_too_large"));
  EXPECT_FALSE(has_stop(findings));
}

TEST(EdgeChecks, SaysWhereARadialDepthLeavesABallsTipIdle) {
  MillingCut ball = shaped::half_immersion(90, 6e-3);
  ball.radial_depth_m = 1e-3;
  const Findings findings = findings_on(shaped::kThreeAxes, ball);
  ASSERT_EQ(findings.size(), 1U);
  EXPECT_EQ(findings[0].code, "tip_out_of_work");
  EXPECT_NE(findings[0].text.find("2.68 mm"), std::string::npos);  // 6 - sqrt(6^2 - 5^2)
  ball.steps_over = true;
  EXPECT_EQ(findings_on(shaped::kThreeAxes, ball), Findings());
}

}  // namespace
}  // namespace taplobe
