#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <array>

#include "base/units.h"
#include "stability/remedies/mode_changes.h"
#include "stability/remedies/orientation.h"
#include "stability/remedies/scale.h"
#include "stability/remedies/tuning.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

const TurningCut kAlongX{.ks_pa = 2000e6, .feed_per_rev_m = 0.1e-3};
const Model kTwoModes{{{100, 0.05, 1e8}, {145, 0.05, 1.6e8}}};

double depth_mm(const Model& model, const Cut& cut) {
  return 1e3 * any_speed_depth_m(model_compliance(model), cut);
}

TEST(ModeChanges, StiffeningOneOfTwoModesFirstHurtsThenHelps) {
  const std::array expected_mm{6.702, 4.813, 9.427, 10.404};
  for (int factor = 1; factor <= 4; ++factor) {
    const Model stiffer = changed(kTwoModes, {0, ModeProperty::stiffness, 1.0 * factor});
    EXPECT_NEAR(depth_mm(stiffer, kAlongX) / expected_mm.at(factor - 1), 1, 2e-4) << factor;
    EXPECT_NEAR(stiffer.modes[0].mass_kg() / kTwoModes.modes[0].mass_kg(), 1, 1e-12);
  }
}

TEST(ModeChanges, TheLeastChangesOfOneModeAreThoseOfTheClosedForm) {
  // b = 2 k zeta (1 + zeta) / ks, whatever the mass.
  const Model model{{{300, 0.02, 2e7}}};
  const double wanted_m = 2 * 2e7 * 0.05 * 1.05 / kAlongX.ks_pa;
  const std::vector<ModeChange> least = least_changes(model, kAlongX, wanted_m);
  ASSERT_EQ(least.size(), 2U);
  EXPECT_EQ(least[0].property, ModeProperty::damping);
  EXPECT_NEAR(least[0].factor, 2.5, 1e-3);
  EXPECT_EQ(least[1].property, ModeProperty::stiffness);
  EXPECT_NEAR(least[1].factor, 0.05 * 1.05 / (0.02 * 1.02), 1e-3);
}

TEST(ModeChanges, TheLeastStiffeningLiesBeyondTheStretchThatHurts) {
  for (const ModeChange& change : least_changes(kTwoModes, kAlongX, 9.427e-3)) {
    EXPECT_GE(depth_mm(changed(kTwoModes, change), kAlongX), 9.427);
    if (change.mode == 0U && change.property == ModeProperty::stiffness) {
      EXPECT_NEAR(change.factor, 3, 0.01);
      return;
    }
  }
  FAIL() << "stiffening the first mode was not offered";
}

TEST(Orientation, OneModeFollowsItsDirectionFactor) {
  const double mode_rad = 20 * kDegree;
  const double beta_rad = 70 * kDegree;
  const double zeta = 0.03;
  const Model model{{{400, zeta, 1e7, Direction::in_plane(mode_rad)}}};
  const TurningCut cut{.ks_pa = 2000e6, .force_angle_rad = beta_rad};
  const OrientationStudy study = study_orientation(model_compliance(model), cut);
  for (const OrientedLimit& limit : study.limits) {
    const double alpha = mode_rad - limit.angle_rad;
    const double u = std::cos(alpha - beta_rad) * std::cos(alpha);
    if (std::abs(u) > 1e-3) {
      const double expected_m =
          2 * 1e7 * zeta * (1 + std::copysign(zeta, u)) / (cut.ks_pa * std::abs(u));
      EXPECT_NEAR(limit.depth_m / expected_m, 1, 1e-4) << limit.angle_rad / kDegree;
    }
  }
  EXPECT_NEAR(study.worst.angle_rad / kDegree, 180 + 20 - 35, 1e-6);  // alpha = beta / 2
  EXPECT_NEAR(study.softest_angle_rad, mode_rad, 1e-9);
  EXPECT_NEAR(study.least_dynamic_stiffness_n_per_m / (2e7 * zeta * std::sqrt(1 - zeta * zeta)), 1,
              1e-5);
}

TEST(Absorber, TuningForChatterBeatsDenHartogs) {
  const Model model{{{200, 0.02, 5e7}}};
  const AbsorberDesign design = design_absorber(model, kAlongX, {0.05 * model.modes[0].mass_kg()});
  EXPECT_NEAR(design.mass_ratio, 0.05, 1e-9);
  EXPECT_NEAR(design.best.attachment.frequency_hz() / 200 / 1.050, 1, 0.002);
  EXPECT_NEAR(design.best.attachment.damping_ratio() / 0.137, 1, 0.01);
  EXPECT_NEAR(design.best.depth_m / design.bare_depth_m / 5.62, 1, 0.002);
  EXPECT_NEAR(design.classical.depth_m / design.bare_depth_m / 3.86, 1, 0.002);
  EXPECT_LT(design.too_low.depth_m, 0.95 * design.best.depth_m);
  EXPECT_LT(design.too_high.depth_m, 0.95 * design.best.depth_m);
}

TEST(Absorber, GoesOnTheBodyThatSetsTheLimit) {
  const Model model{{{200, 0.02, 5e8}, {700, 0.02, 2e6, kAxisX, Body::workpiece}}};
  const AbsorberDesign design = design_absorber(model, kAlongX, {0.005});
  EXPECT_EQ(design.best.attachment.body, Body::workpiece);
  EXPECT_NEAR(design.best.attachment.frequency_hz() / 700, 1.05, 0.01);
}

/// Ground, spring, mass, spring, mass, with dampers in proportion to the springs; the cutting point
/// is the second mass. The attachment is a third spring and mass, in physical coordinates.
struct Chain {
  static constexpr double kK1 = 8e7, kK2 = 2e7, kM1 = 30, kM2 = 4, kDamperPerSpring = 3e-5;

  static Model modes() {
    const double b = (kK1 + kK2) / kM1 + kK2 / kM2;
    const double root = std::sqrt(b * b - 4 * kK1 * kK2 / (kM1 * kM2));
    Model model;
    for (const double omega_squared : {(b - root) / 2, (b + root) / 2}) {
      const double first_mass_moves = 1 - omega_squared * kM2 / kK2;
      const double omega = std::sqrt(omega_squared);
      model.modes.push_back({omega / kTwoPi, kDamperPerSpring * omega / 2,
                             omega_squared * (kM2 + kM1 * first_mass_moves * first_mass_moves)});
    }
    return model;
  }

  struct Solution {
    Complex determinant;
    Complex at_second;
    Complex at_third;
  };

  /// Cramer's rule on M s^2 + C s + K.
  static Solution solve(const Attachment& attachment, Complex s) {
    const Complex z1 = kK1 * (1.0 + kDamperPerSpring * s);
    const Complex z2 = kK2 * (1.0 + kDamperPerSpring * s);
    const Complex z3 = attachment.stiffness_n_per_m + attachment.damper_n_s_per_m * s;
    const Complex a = kM1 * s * s + z1 + z2;
    const Complex b = kM2 * s * s + z2 + z3;
    const Complex c = attachment.mass_kg * s * s + z3;
    const Complex determinant = a * b * c - a * z3 * z3 - c * z2 * z2;
    return {determinant, a * c / determinant, (a * b - z2 * z2) / determinant};
  }

  static void expect_agreement(const Tuning& tuning) {
    const Attachment& attachment = tuning.attachment;
    const Dynamics dynamics = with_attachment(modes(), attachment);
    for (const Pole& pole : dynamics.poles) {
      EXPECT_LT(std::abs(solve(attachment, pole.pole_per_s).determinant),
                1e-5 * std::abs(solve(attachment, 1.001 * pole.pole_per_s).determinant));
    }
    double least_real = 0;
    for (double hz = 20; hz < 20000; hz *= 1.001) {
      const Solution solution = solve(attachment, {0, kTwoPi * hz});
      const Complex expected =
          attachment.kind == AttachmentKind::absorber ? solution.at_second : solution.at_third;
      ASSERT_LT(std::abs(dynamics.compliance.at(hz).xx / expected - 1.0), 1e-9) << hz;
      ASSERT_LT(std::abs(compliance(dynamics.poles, {}, hz) / expected - 1.0), 1e-7) << hz;
      least_real = std::min(least_real, expected.real());
    }
    EXPECT_NEAR(tuning.depth_m * -2 * kAlongX.ks_pa * least_real, 1, 1e-3);
  }
};

TEST(Absorber, AgreesWithAnAssembledChainOfMasses) {
  const AbsorberDesign design = design_absorber(Chain::modes(), kAlongX, {0.4, kAxisX});
  Chain::expect_agreement(design.best);
  Chain::expect_agreement(design.classical);
  EXPECT_GT(design.best.depth_m, design.classical.depth_m);
}

TEST(FlexibleTool, AgreesWithAnAssembledChainOfMassesAndKeepsItsDeflection) {
  const FlexibleToolDesign design =
      design_flexible_tool(Chain::modes(), kAlongX, {.deflection_m = 80e-6});
  Chain::expect_agreement(design.best);
  EXPECT_GT(design.best.depth_m, 1.2 * design.bare_depth_m);
  const double force_n = kAlongX.ks_pa * design.best.depth_m * *kAlongX.feed_per_rev_m;
  EXPECT_NEAR(design.force_n / force_n, 1, 1e-9);
  EXPECT_LE(force_n / design.best.attachment.stiffness_n_per_m, 80e-6);
}

TEST(FlexibleTool, NoSpringAndDamperOnAGridDoBetter) {
  const Model model = Chain::modes();
  const FlexibleToolDesign design = design_flexible_tool(model, kAlongX, {.force_n = 200});
  Attachment other = design.best.attachment;
  for (other.stiffness_n_per_m = 200 / 50e-6; other.stiffness_n_per_m < 1e8;
       other.stiffness_n_per_m *= 1.5) {
    for (other.damper_n_s_per_m = 30; other.damper_n_s_per_m < 3e4; other.damper_n_s_per_m *= 1.5) {
      EXPECT_LE(any_speed_depth_m(with_attachment(model, other).compliance, kAlongX),
                design.best.depth_m * 1.001);
    }
  }
}

TEST(Scale, AQuarterSizeAluminiumModelOfAnIronMachine) {
  constexpr double kPsi = kPoundForce / (kInch * kInch);
  constexpr double kPoundPerCubicInch = kPound / (kInch * kInch * kInch);
  const FrameMaterial aluminium{"6061", 10.0e6 * kPsi, 3.8e6 * kPsi, 0.10 * kPoundPerCubicInch};
  const FrameMaterial iron{"iron", 15.2e6 * kPsi, 6.1e6 * kPsi, 0.26 * kPoundPerCubicInch};
  const ScaledModel scaled = scale_up({{{1000, 0.01, 1e6}}}, {4, aluminium, iron});
  EXPECT_NEAR(scaled.model.modes[0].stiffness_n_per_m, 6.08e6, 1);
  EXPECT_NEAR(scaled.model.modes[0].frequency_hz, 191, 0.2);
  EXPECT_EQ(scaled.model.modes[0].damping_ratio, 0.01);
  EXPECT_NEAR(scaled.force_factor, 16 * 1.52, 1e-9);
  EXPECT_NEAR(scaled.torsion_factor, 64 * 1.52, 1e-9);
  EXPECT_THAT(scaled.findings, Contains(Says("2.49 in the machine and 2.63")));
  EXPECT_THAT(scale_up(kTwoModes, {4, iron, iron}).findings, Not(Contains(Says("E/G"))));
}

}  // namespace
}  // namespace taplobe
