#include <algorithm>
#include <cmath>
#include <random>

#include <gmock/gmock.h>

#include "stability/frequency_domain/compliance.h"
#include "tests/stability/border_cases.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

using testing::Contains;
using testing::HasSubstr;

const Model kAskew{{{640, 0.008, 9e6, Direction::in_plane(20 * kDegree)},
                    {700, 0.012, 8e6, Direction::in_plane(100 * kDegree)},
                    {1180, 0.02, 1.4e7, Direction::in_plane(-35 * kDegree)}}};

/// Lines of G(jw + sigma), as an exponential window leaves them.
Frf lines_of(const Model& model, const Axes& axes, double step_hz, double window_per_s = 0) {
  Frf frf{.name = "tap", .axes = axes, .band = {100, 2500}, .window_decay_per_s = window_per_s};
  for (double f = step_hz; f < 3000; f += step_hz) {
    const Complex s(window_per_s, kTwoPi * f);
    Complex sum;
    for (const Mode& mode : model.modes) {
      sum += direction_factor(mode, axes) /
             (mode.stiffness_n_per_m + mode.mass_kg() * s * (s + 2 * mode.decay_rate_per_s()));
    }
    frf.frequency_hz.push_back(f);
    frf.compliance.push_back(sum);
  }
  return frf;
}

void expect_same_lobes(const std::vector<Frf>& frfs, const Model& truth, const Cut& cut,
                       double tolerance) {
  const Compliance measured = measured_compliance(frfs).compliance;
  EXPECT_NEAR(any_speed_limit(measured, cut)->depth_m / any_speed(truth, cut).depth_m, 1,
              tolerance);
  const Border border(measured, cut);
  for (const double rpm : {900.0, 3100.0, 6400.0, 11500.0}) {
    EXPECT_NEAR(border.limit(rpm * kRpm)->depth_m / limit_at(truth, cut, rpm * kRpm).depth_m, 1,
                2 * tolerance)
        << rpm;
  }
}

TEST(MeasuredLines, GiveTheModelsLobesFromCrossFrfsOrFromThreeAngles) {
  expect_same_lobes({lines_of(kAskew, {kAxisX, kAxisX}, 1), lines_of(kAskew, {kAxisY, kAxisY}, 0.8),
                     lines_of(kAskew, {kAxisY, kAxisX}, 1)},
                    kAskew, kBorderSlot, 0.002);
  std::vector<Frf> angles;
  for (const double angle : {10.0, 70.0, 130.0}) {
    angles.push_back(lines_of(
        kAskew, {Direction::in_plane(angle * kDegree), Direction::in_plane(angle * kDegree)}, 1));
  }
  expect_same_lobes(angles, kAskew, kBorderSlot, 0.002);
}

TEST(MeasuredLines, KeepAPeakThatFallsBetweenTwoLines) {
  const Model sharp{{{812.4, 0.002, 2e7}}};
  expect_same_lobes({lines_of(sharp, {}, 5)}, sharp, kPlainTurning, 0.005);
}

TEST(MeasuredLines, LoseTheirExponentialWindow) {
  for (const double step_hz : {0.5, 5.0}) {
    Frf windowed = lines_of(kAskew, {}, step_hz, 23);
    expect_same_lobes({windowed}, kAskew, kPlainTurning, 0.01);
    windowed.window_decay_per_s = 0;
    EXPECT_GT(
        any_speed_limit(measured_compliance({&windowed, 1}).compliance, kPlainTurning)->depth_m,
        1.5 * any_speed(kAskew, kPlainTurning).depth_m);
  }
}

TEST(MeasuredLines, LoseTheirWindowInNoiseToo) {
  std::mt19937 random(5);
  std::normal_distribution noise(0.0, 0.005);
  for (int trial = 0; trial < 20; ++trial) {
    Frf frf = lines_of(kAskew, {}, 5, 23);
    for (Complex& line : frf.compliance) {
      line *= Complex(1 + noise(random), noise(random));
    }
    EXPECT_NEAR(any_speed_limit(measured_compliance({&frf, 1}).compliance, kPlainTurning)->depth_m /
                    any_speed(kAskew, kPlainTurning).depth_m,
                1, 0.04);
  }
}

TEST(MeasuredLines, WarnWhereThePeaksHeightIsInDoubt) {
  const Model ringing{{{812.4, 0.0005, 2e7}}};
  const Frf windowed = lines_of(ringing, {}, 1, 23);
  EXPECT_THAT(measured_compliance({&windowed, 1}).findings, Contains(Says("exponential window")));
  const Frf coarse = lines_of(ringing, {}, 5);
  EXPECT_THAT(measured_compliance({&coarse, 1}).findings, Contains(Says("too far apart")));
}

TEST(MeasuredLines, LoseThePickupsMass) {
  Frf frf = lines_of(kAskew, {}, 1);
  frf.pickup_mass_kg = 0.02;
  for (std::size_t i = 0; i < frf.compliance.size(); ++i) {
    frf.compliance[i] /= 1.0 - 0.02 * std::pow(kTwoPi * frf.frequency_hz[i], 2) * frf.compliance[i];
  }
  expect_same_lobes({frf}, kAskew, kPlainTurning, 0.002);
}

TEST(MeasuredLines, CountOnlyInsideTheUsableBand) {
  Frf frf = lines_of(kAskew, {}, 1);
  std::fill_n(frf.compliance.begin(), 50, Complex(-1e-3, -1e-3));
  expect_same_lobes({frf}, kAskew, kPlainTurning, 0.002);
  frf.band = {100, 102};
  EXPECT_THROW(measured_compliance({&frf, 1}), InputError);
}

TEST(MeasuredLines, OfToolAndWorkpieceAdd) {
  const Mode wall{655, 0.02, 5e6};
  Frf workpiece = lines_of({{wall}}, {}, 1);
  workpiece.body = Body::workpiece;
  Model both = kAskew;
  both.modes.push_back(wall);
  expect_same_lobes({lines_of(kAskew, {}, 1), workpiece}, both, kPlainTurning, 0.002);
}

}  // namespace
}  // namespace taplobe
