#include <gmock/gmock.h>

#include <algorithm>

#include "base/error.h"
#include "stability/cut/force_law.h"
#include "stability/trials/coefficients/steady_force.h"
#include "tests/support/coefficient_trials.h"
#include "tests/support/findings.h"

namespace taplobe {
namespace {

using test::DynamometerTest;
using testing::Contains;
using testing::DoubleNear;
using testing::Each;
using testing::ElementsAre;

/// The means of the theory's check cut at a feed of 0.1 mm.
const std::vector<double> kCheckForcesN{38.943, 105.173, -10.592};

std::vector<double> means_of(const SteadyForce& steady) {
  std::vector<double> means;
  std::ranges::transform(steady.channels, std::back_inserter(means), &SteadyChannel::mean_n);
  return means;
}

TEST(SteadyForce, FindsTheCutAndTheZeroWhereverTheAirIs) {
  test::Draw draw(1);
  const std::vector<std::pair<DynamometerTest, std::size_t>> cases{
      {{}, 2},
      {{.after_s = -1}, 1},
      {{.before_s = -0.15}, 1},
      {{.before_s = 3, .steady_s = 0.4, .after_s = 2}, 2},
      {{.before_s = 0.06, .ramp_s = 0, .steady_s = 2, .after_s = 0.06}, 2},
      {{.ramp_s = 1, .steady_s = 0.5}, 2},
      {{.offset_n = 3000, .drift_n_per_s = 400}, 2},
      {{.ringing_hz = 20, .decay = 1, .noise_n = 0}, 2},
      {{.after_s = -1, .ringing_hz = 20, .decay = 1, .noise_n = 0.1}, 1},
      {{.ramp_s = 0, .noise_n = 0, .offset_n = 0, .drift_n_per_s = 0}, 2},
      {{.before_s = -1, .steady_s = 2, .after_s = -1, .offset_n = 0, .drift_n_per_s = 0}, 0}};
  for (std::size_t i = 0; const auto& [made, airs] : cases) {
    SCOPED_TRACE(i++);
    const SteadyForce steady = steady_force(test::dynamometer_recording(made, 1e-4, draw), 100);
    EXPECT_THAT(means_of(steady), testing::Pointwise(DoubleNear(0.5), kCheckForcesN));
    EXPECT_EQ(steady.air.size(), airs);
    EXPECT_EQ(has_code(steady.findings, "no_air_time"), airs == 0);
    EXPECT_FALSE(has_stop(steady.findings));
  }
}

TEST(SteadyForce, FollowsADriftThatBends) {
  test::Draw draw(2);
  Recording recording = test::dynamometer_recording({.before_s = 0.5, .after_s = 0.5}, 1e-4, draw);
  for (Channel& channel : recording.channels) {
    for (std::size_t i = 0; i < channel.samples.size(); ++i) {
      channel.samples[i] += 30 * std::exp(-static_cast<double>(i) / recording.rate_hz / 2);
    }
  }
  EXPECT_THAT(means_of(steady_force(recording, 100)),
              testing::Pointwise(DoubleNear(0.4), kCheckForcesN));
}

TEST(SteadyForce, StopsAtClippingAndRefusesARecordingWithoutACut) {
  test::Draw draw(3);
  Recording recording =
      test::dynamometer_recording({.offset_n = 0, .drift_n_per_s = 0}, 1e-4, draw);
  for (double& sample : recording.channels[1].samples) {
    sample = std::min(sample, 150.0);
  }
  EXPECT_THAT(steady_force(recording, 100).findings,
              ElementsAre(Is(Severity::stop, "force_clipped")));
  EXPECT_THROW(steady_force(recording, 1), InputError);
  EXPECT_THROW(steady_force(test::dynamometer_recording(
                                {.depth_m = 0, .offset_n = 0, .drift_n_per_s = 0}, 1e-4, draw),
                            100),
               InputError);
}

TEST(Identification, AllSixComeBackWithinTwoPercent) {
  for (std::uint64_t seed = 1; seed <= 4; ++seed) {
    test::Draw draw(seed);
    const DynamometerTest made = test::random_dynamometer_test(draw);
    const Identification found =
        identify_from_forces(test::calibration_of(made), test::steady_means(made, draw));
    EXPECT_THAT(test::over_truth(found.coefficients.value, made), Each(DoubleNear(1, 0.02)))
        << seed;
    EXPECT_THAT(found.findings, testing::IsEmpty()) << seed;
  }
}

TEST(Identification, SaysWhereTheMeansAreNotStraight) {
  test::Draw draw(4);
  const DynamometerTest bent{.edge_n_per_m = {}, .exponent = 0.45};
  EXPECT_THAT(
      identify_from_forces(test::calibration_of(bent), test::steady_means(bent, draw)).findings,
      Contains(Is(Severity::caution, "means_not_straight")));
  std::vector<FeedMeans> means = test::steady_means({}, draw);
  std::swap(means[1].feed_m, means[2].feed_m);
  EXPECT_THAT(identify_from_forces(test::calibration_of({}), means).findings,
              Contains(Is(Severity::stop, "means_not_straight")));
  means.resize(1);
  EXPECT_THROW(identify_from_forces(test::calibration_of({}), means), InputError);
}

TEST(Identification, StopsAtTheForceOnTheWorkAndOffersTheSigns) {
  test::Draw draw(5);
  std::vector<FeedMeans> means = test::steady_means({}, draw);
  for (FeedMeans& one : means) {
    std::ranges::transform(one.value, one.value.begin(), std::negate<>());
  }
  const Identification found = identify_from_forces(test::calibration_of({}), means);
  EXPECT_THAT(found.findings, ElementsAre(Is(Severity::stop, "force_signs")));
  EXPECT_THAT(found.likelier_axes, Contains(testing::FieldsAre(false, ElementsAre(-1, -1))));
}

TEST(Identification, PowerGivesKtAndKteAndAThinnerChipRaisesThem) {
  // 615.86 W at 0.1 mm is 384 W of cutting and the rest of the edge's rubbing.
  std::vector<FeedMeans> means;
  for (const double feed_m : test::kTestFeedsM) {
    means.push_back({feed_m, {615.86 + 384 * (feed_m / 1e-4 - 1)}, {5}});
  }
  CalibrationCut made = test::calibration_of({.rev_per_s = 10000.0 / 60});
  const MeasuredCoefficients found = identify_from_power(made, means, 0.3).coefficients;
  EXPECT_NEAR(found.value.kt_pa, 8e8, 1e4);
  EXPECT_NEAR(found.value.kte_n_per_m, 25e3, 1);
  made.cut.feed_per_tooth_m = 0.3e-3;
  EXPECT_EQ(with_measured(made.cut, found, 0.25).kt_pa, found.value.kt_pa);
  made.cut.feed_per_tooth_m = 0.05e-3 / 4;
  EXPECT_NEAR(with_measured(made.cut, found, 0.25).kt_pa, 8e8 * std::sqrt(2), 1e5);
}

}  // namespace
}  // namespace taplobe
