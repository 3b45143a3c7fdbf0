#include "stability/remedies/cutter_design.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "stability/exact/exact.h"
#include "stability/simulation/simulate.h"
#include "tests/stability/awkward_setups.h"
#include "tests/support/milling_setups.h"

namespace taplobe {
namespace {

/// A four-flute end mill in a half-immersion cut.
test::MillingSetup four_flutes(double stiffness_n_per_m) {
  return {.model = {.modes = {{900, 0.02, stiffness_n_per_m, kAxisX},
                              {950, 0.025, 1.2 * stiffness_n_per_m, kAxisY}}},
          .cut = {.teeth = 4,
                  .diameter_m = 0.016,
                  .radial_depth_m = 0.008,
                  .kt_pa = 800e6,
                  .kr_pa = 240e6,
                  .max_depth_m = 0.02,
                  .helix_rad = {35 * kDegree}}};
}

std::vector<double> rpm_steps(int low_rpm, int high_rpm, int step_rpm) {
  std::vector<double> rev_per_s;
  for (int rpm = low_rpm; rpm <= high_rpm; rpm += step_rpm) {
    rev_per_s.push_back(rpm / 60.0);
  }
  return rev_per_s;
}

/// At the speed of the least limit.
void expect_simulation_confirms(const Model& model, const CutterStudy& study) {
  const LobePoint& worst =
      *std::ranges::min_element(study.after.points, {}, &LobePoint::safe_depth_m);
  const MillingCut& cut = study.designs.front().cut;
  const double limit_m = worst.limit.value().depth_m;
  EXPECT_LT(small_vibration_growth(model, cut, worst.rev_per_s, 0.97 * limit_m).rate_per_s, 0);
  EXPECT_GT(small_vibration_growth(model, cut, worst.rev_per_s, 1.03 * limit_m).rate_per_s, 0);
  EXPECT_GE(study.simulated_rev_per_s.size(), 9U);
  EXPECT_TRUE(study.unsettled_rev_per_s.empty());
}

TEST(Cutter, EdgeAcrossFiveThirdsOfAWaveFeelsStonesShare) {
  EXPECT_NEAR(regenerative_share(5.0 / 3), 0.165, 0.01 * 0.165);
  EXPECT_NEAR(regenerative_share(2), 0, 1e-12);
  EXPECT_EQ(regenerative_share(0), 1);
}

TEST(Cutter, ExactMethodFeelsStonesShare) {
  // Many teeth in a slot press steadily, with the stiffness kc = a Z kr / 4 along the feed. Where
  // the pitches are even on average over the depth, a vibration exp(s t) changes from tooth to
  // tooth by share x kc G(s) / (1 + kc G(s)).
  constexpr double kDepthM = 0.004;
  constexpr double kRevPerS = 0.5;
  const Mode mode{100, 0.05, 2e7};
  MillingCut cut{.teeth = 8, .diameter_m = 0.1, .radial_depth_m = 0.1, .kt_pa = 1e9, .kr_pa = 1e9};
  const double chip_n_per_m = kDepthM * cut.teeth * cut.kr_pa / 4;
  const double chatter_hz =
      mode.frequency_hz * std::sqrt(1 + chip_n_per_m / mode.stiffness_n_per_m);
  const double spread_rad = 5.0 / 3 * kTwoPi * kRevPerS / chatter_hz;
  for (int tooth = 0; tooth < cut.teeth; ++tooth) {
    const double side = tooth % 2 == 0 ? 1 : -1;
    cut.helix_rad.push_back(std::atan(side * spread_rad * cut.diameter_m / (4 * kDepthM)));
    cut.pitch_rad.push_back(kTwoPi / cut.teeth - side * spread_rad / 2);
  }
  const ExactVerdict verdict = exact_verdict(Model{.modes = {mode}}, cut, kRevPerS, kDepthM);
  const double waves = waves_crossed(cut, kRevPerS, kDepthM, verdict.chatter_hz);
  EXPECT_NEAR(waves, 5.0 / 3, 0.03);

  const Complex r =
      Complex(verdict.growth_per_s, kTwoPi * verdict.chatter_hz) / mode.omega_rad_per_s();
  const Complex loop =
      chip_n_per_m / mode.stiffness_n_per_m / (1.0 + 2 * mode.damping_ratio * r + r * r);
  const double share = std::sqrt(std::abs(verdict.multiplier)) / std::abs(loop / (1.0 + loop));
  EXPECT_NEAR(share, regenerative_share(waves), 0.01 * share);
}

TEST(Cutter, EqualPitchAndHelixReproduceTheOrdinaryLobes) {
  const auto [model, cut, unused] = four_flutes(1e7);
  const std::vector<double> rev_per_s = rpm_steps(3000, 20000, 1000);
  const ExactLobes ordinary = exact_lobes(model, cut, rev_per_s);

  // The slightest difference takes the solver through its general case, over two teeth or four.
  for (const auto& [pitch_rad, helix_rad] : {std::pair{0.0, 0.0}, {1e-6, 0.0}, {0.0, 1e-6}}) {
    MillingCut listed = cut;
    listed.pitch_rad = {kPi / 2 + pitch_rad, kPi / 2 - pitch_rad, kPi / 2, kPi / 2};
    const double helix = cut.helix_rad.front();
    listed.helix_rad = {helix, helix + helix_rad, helix, helix + helix_rad};
    const ExactLobes lobes = exact_lobes(model, listed, rev_per_s);
    for (std::size_t i = 0; i < rev_per_s.size(); ++i) {
      const Limit expected = ordinary.limits[i].value();
      EXPECT_NEAR(lobes.limits[i].value().depth_m, expected.depth_m, 1e-3 * expected.depth_m);
      EXPECT_NEAR(lobes.limits[i].value().chatter_hz, expected.chatter_hz, 0.5);
    }
  }
}

TEST(Cutter, BestPitchBeatsATrialOfEveryDegreeAndSimulationConfirmsIt) {
  const auto [model, cut, unused] = four_flutes(1e7);
  const std::vector<double> rev_per_s = rpm_steps(3000, 4000, 50);
  const CutterStudy study = study_cutter(model, cut, rev_per_s, {.vary = CutterChange::pitch});
  const CutterDesign& best = study.designs.front();
  EXPECT_GT(study.gain.value(), 1.5);
  EXPECT_NEAR(std::reduce(best.cut.pitch_rad.begin(), best.cut.pitch_rad.end()), kTwoPi, 1e-12);
  for (int swing_deg = 1; swing_deg <= 22; ++swing_deg) {
    MillingCut trial = cut;
    const double swing = swing_deg * kDegree;
    trial.pitch_rad = {kPi / 2 - swing, kPi / 2 + swing, kPi / 2 - swing, kPi / 2 + swing};
    trial.max_depth_m = 1.01 * best.least_depth_m;
    EXPECT_TRUE(std::ranges::any_of(rev_per_s, [&](double speed) {
      return exact_limit(model, trial, speed).limit.has_value();
    })) << swing_deg;
  }
  expect_simulation_confirms(model, study);
}

TEST(Cutter, BestHelixPairGainsInADeepCutAndSimulationConfirmsIt) {
  const auto [model, cut, unused] = four_flutes(2e7);
  const CutterStudy study =
      study_cutter(model, cut, rpm_steps(2000, 2400, 50), {.vary = CutterChange::helix});
  const std::vector<double>& helix_rad = study.designs.front().cut.helix_rad;
  ASSERT_EQ(helix_rad.size(), 4U);
  EXPECT_NEAR(helix_rad[0] + helix_rad[1], 70 * kDegree, 1e-12);
  EXPECT_LE(helix_rad[1] - helix_rad[0], 10.001 * kDegree);
  EXPECT_GT(study.gain.value(), 1.3);
  expect_simulation_confirms(model, study);
}

TEST(Cutter, KeepsWithinTheChangeAllowedForAnOddNumberOfTeeth) {
  auto [model, cut, unused] = four_flutes(1e7);
  cut.teeth = 3;
  cut.helix_rad.clear();
  const CutterStudy study =
      study_cutter(model, cut, rpm_steps(6000, 8000, 200), {.most_pitch_change = 0.05});
  ASSERT_EQ(study.designs.size(), 1U);
  EXPECT_GT(study.gain.value(), 1);
  EXPECT_LE(std::ranges::max(study.designs.front().cut.pitch_rad), 1.05001 * kTwoPi / 3);
}

TEST(Cutter, KeepsTheEvenCutterAtTheTopOfALobe) {
  auto [model, cut, unused] = four_flutes(1e7);
  const std::vector<double> rev_per_s = rpm_steps(12000, 16000, 50);
  const CutterStudy wide = study_cutter(model, cut, rev_per_s, {.vary = CutterChange::none});
  EXPECT_EQ(wide.gain, 1);
  const LobePoint top = std::ranges::max(wide.before.points, {}, &LobePoint::safe_depth_m);
  const CutterStudy study =
      study_cutter(model, cut, {top.rev_per_s}, {.vary = CutterChange::pitch});
  EXPECT_GE(study.gain.value(), 1);
  EXPECT_LT(study.gain.value(), 1.2);
}

TEST(Cutter, JudgesAnUnevenCutterAsGiven) {
  auto [model, cut, unused] = four_flutes(1e7);
  cut.pitch_rad = {85 * kDegree, 95 * kDegree, 85 * kDegree, 95 * kDegree};
  const CutterStudy study = study_cutter(model, cut, {60});
  ASSERT_EQ(study.designs.size(), 1U);
  EXPECT_EQ(study.designs.front().cut.pitch_rad, cut.pitch_rad);
  EXPECT_DOUBLE_EQ(study.gain.value(),
                   exact_limit(model, cut, 60).limit.value().depth_m /
                       exact_limit(model, four_flutes(1e7).cut, 60).limit.value().depth_m);
}

TEST(Cutter, WarnsWhereTeethLeaveTheWorkBelowTheLimit) {
  const auto [model, cut, speed] = test::lifting_teeth();
  const CutterStudy study = study_cutter(model, cut, {speed});
  EXPECT_EQ(study.unsettled_rev_per_s, std::vector{speed});
  ASSERT_EQ(study.findings.size(), 1U);
  EXPECT_NE(study.findings.front().text.find("still chatters"), std::string::npos);
}

TEST(Cutter, RefusesASingleToothAndWildOptions) {
  auto [model, cut, unused] = four_flutes(1e7);
  EXPECT_THROW(study_cutter(model, cut, {60}, {.most_pitch_change = 25}), InputError);
  EXPECT_THROW(study_cutter(model, cut, {}), InputError);
  cut.teeth = 1;
  EXPECT_THROW(study_cutter(model, cut, {60}), InputError);
}

}  // namespace
}  // namespace taplobe
