#include <gmock/gmock.h>

#include "tests/fitting/fit_checks.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

TEST(FitDirections, AnyCompleteSetOfFrfsGivesTheAngles) {
  const Model truth{{{640, 0.03, 9e6, at_degrees(20)},
                     {700, 0.025, 8e6, at_degrees(100)},
                     {1180, 0.02, 1.4e7, at_degrees(-35)},
                     {1250, 0.03, 1.2e7, at_degrees(70)}}};
  const auto along = [](double angle) { return Axes{at_degrees(angle), at_degrees(angle)}; };
  for (const std::vector<Axes>& axes :
       std::vector<std::vector<Axes>>{{kAlongX, kAlongY, kAcross},
                                      {kAlongX, {kAxisY, kAxisX}, kAcross, kAlongY},
                                      {along(10), along(70), along(130)},
                                      {kAlongY, kAlongX, along(45)}}) {
    SCOPED_TRACE(to_string(axes.back()));
    const Fit fit = fit_modes(frfs_of(truth, axes));
    expect_modes(fit, truth);
    EXPECT_THAT(fit.findings, IsEmpty());
  }
}

TEST(FitDirections, ThreeAxesGiveDirectionsInSpace) {
  const Model truth{{{500, 0.03, 1e7, *unit_direction(1, 2, 2)},
                     {800, 0.02, 2e7, *unit_direction(3, -1, 1)},
                     {1300, 0.03, 1e7, *unit_direction(0.1, 0, -1)}}};
  expect_modes(
      fit_modes(frfs_of(
          truth,
          {kAlongX, kAlongY, {kAxisZ, kAxisZ}, kAcross, {kAxisX, kAxisZ}, {kAxisY, kAxisZ}})),
      truth);
}

TEST(FitDirections, TwinModesOfARoundSpindleAreTwo) {
  const Model near{{{900, 0.03, 1e7, at_degrees(30)}, {909, 0.03, 1e7, at_degrees(120)}}};
  expect_modes(fit_modes(frfs_of(near, {kAlongX, kAlongY, kAcross})), near);

  const Model round{{{900, 0.03, 1e7, kAxisX}, {900, 0.03, 1e7, kAxisY}}};
  const Fit fit = fit_modes(frfs_of(round, {kAlongX, kAlongY, kAcross}));
  EXPECT_EQ(seen_modes(fit).size(), 2U);
  EXPECT_NEAR(trough_ratio(fit.model, round, {at_degrees(25), at_degrees(25)}), 1, 0.01);
}

TEST(FitDirections, ANilCrossFrfPutsTheModesOnTheAxes) {
  const Model truth{
      {{620, 0.035, 2e7, kAxisX}, {660, 0.03, 2e7, kAxisY}, {1150, 0.02, 1e7, kAxisX}}};
  const Fit fit = fit_modes(
      frfs_of(truth, {kAlongX, kAlongY, kAcross}, {.noise = 0.01, .floor_m_per_n = 1e-11}));
  expect_modes(fit, truth);
  EXPECT_EQ(fit.model.trust, Trust::good);
}

TEST(FitDirections, XAndYAloneAreIndependentAndSaySo) {
  const Model truth{{{900, 0.03, 1e7, kAxisX}, {880, 0.02, 2e7, kAxisY}}};
  const Fit fit = fit_modes(frfs_of(truth, {kAlongX, kAlongY}));
  expect_modes(fit, truth);
  EXPECT_EQ(fit.model.modes[1].direction, kAxisY);
  EXPECT_EQ(fit.model.modes[1].sigma->angle_rad, 0);
  EXPECT_EQ(fit.model.trust, Trust::good);
  EXPECT_THAT(fit.findings, Contains(Says("cross measurement")));
}

TEST(FitDirections, TooFewDirectionsLowerTheTrust) {
  const Model truth{{{900, 0.03, 1e7, at_degrees(25)}}};
  const Fit one_blow = fit_modes(frfs_of(truth, {kAlongX, {kAxisY, kAxisX}}));
  expect_modes(one_blow, truth);
  EXPECT_EQ(one_blow.model.trust, Trust::fair);
  EXPECT_EQ(fit_modes(frfs_of(truth, {kAcross})).model.trust, Trust::poor);
  EXPECT_EQ(fit_modes(frfs_of(truth, {kAlongX, {at_degrees(45), at_degrees(45)}})).model.trust,
            Trust::poor);
}

TEST(FitDirections, ToolAndWorkpieceKeepTheirOwnModes) {
  const Model truth{{{900, 0.03, 1e7}, {400, 0.01, 3e7, kAxisX, Body::workpiece}}};
  std::vector<Frf> frfs{test::sampled({{truth.modes[1]}}, kAlongX, kOnePercent),
                        test::sampled({{truth.modes[0]}}, kAlongX, kOnePercent, 2)};
  frfs[0].body = Body::workpiece;
  expect_modes(fit_modes(frfs), truth);
}

}  // namespace
}  // namespace taplobe
