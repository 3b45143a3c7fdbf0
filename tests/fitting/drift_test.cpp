#include "fitting/drift.h"

#include <gtest/gtest.h>

namespace taplobe {
namespace {

TEST(Drift, AChangeCountsOnlyBeyondItsUncertainty) {
  Mode earlier{1000, 0.03, 1e7};
  Mode later{980, 0.03, 1e7};
  earlier.sigma = later.sigma = ModeSigma{1, 1e-3, 1e5};
  const ModeDrift sharp = drift(earlier, later);
  EXPECT_NEAR(sharp.frequency.ratio, -0.02, 1e-12);
  EXPECT_NEAR(*sharp.frequency.sigma, 0.0014, 1e-4);
  EXPECT_TRUE(sharp.frequency.significant);
  EXPECT_FALSE(sharp.stiffness.significant);

  later.sigma->frequency_hz = 15;
  EXPECT_FALSE(drift(earlier, later).significant());
}

TEST(Drift, AClosePairThatFallsByItsOwnSpacingIsNotMistaken) {
  const Model earlier{
      {{600, 0.04, 3e7}, {1000, 0.03, 1e7}, {1025, 0.03, 1e7}, {1010, 0.03, 1e7, kAxisY}}};
  Model later = earlier;
  for (Mode& mode : later.modes) {
    mode.frequency_hz *= 1000.0 / 1025;
  }
  const std::vector<ModeTrack> tracks = track_modes(std::vector{earlier, later});
  ASSERT_EQ(tracks.size(), 4U);
  for (const ModeTrack& track : tracks) {
    ASSERT_TRUE(track[0] && track[1]);
    EXPECT_NEAR(drift(*track[0], *track[1]).frequency.ratio, -25.0 / 1025, 1e-12);
  }
}

TEST(Drift, AModeIsFollowedAcrossAVisitThatMissedIt) {
  const Mode along_x{800, 0.02, 1e7};
  const Mode along_y{800, 0.02, 1e7, kAxisY};
  const std::vector<ModeTrack> tracks = track_modes(
      std::vector<Model>{{{along_x, along_y}}, {{along_x}}, {{along_y, {2500, 0.02, 1e7}}}});
  ASSERT_EQ(tracks.size(), 3U);
  EXPECT_TRUE(tracks[0][0] && tracks[0][1] && !tracks[0][2]);
  EXPECT_TRUE(tracks[1][0] && !tracks[1][1] && tracks[1][2]);
  EXPECT_TRUE(!tracks[2][0] && tracks[2][2]);
}

}  // namespace
}  // namespace taplobe
