#include <gtest/gtest.h>

#include "tests/support/fit_scores.h"

namespace taplobe {
namespace {

// The first machines of tests/studies/fit_study.cpp.
TEST(FittedLimits, RandomMachinesComeOutRightAndKnowHowSureTheyAre) {
  std::vector<test::FitScore> scores;
  for (std::uint64_t seed = 1; seed <= 84; ++seed) {
    scores.push_back(test::score_fit(seed));
  }
  const test::FitSummary summary = test::summarise(scores);
  EXPECT_GE(summary.within_3_percent, 0.95);
  EXPECT_EQ(summary.negative_stiffnesses, 0U);
  EXPECT_GT(summary.separable_modes, 50U);
  EXPECT_LT(summary.scatter_over_bound, 1.3);
  EXPECT_LT(summary.worst_clear_angle_deg, 2);
  EXPECT_GE(summary.in_band, 0.85);
  EXPECT_LE(summary.in_band, 0.97);
}

}  // namespace
}  // namespace taplobe
