#include <gtest/gtest.h>

#include "tests/support/tap_errors.h"

namespace taplobe::test {
namespace {

TEST(TapToDepth, FiveNoisyHitsGiveTheModesAndTheDepthForEachPickupWithAndWithoutAWindow) {
  std::uint64_t seed = 0;
  for (const SimulatedSignal pickup :
       {SimulatedSignal::acceleration, SimulatedSignal::velocity, SimulatedSignal::displacement}) {
    for (const bool window : {false, true}) {
      SCOPED_TRACE(++seed);
      const TapErrors errors = errors_of_five_hits(pickup, window, seed);
      EXPECT_EQ(errors.modes_found, 3U);
      EXPECT_LT(errors.frequency, 0.001);
      EXPECT_LT(errors.damping, 0.03);
      EXPECT_LT(errors.stiffness, 0.03);
      EXPECT_LT(errors.any_speed_depth, 0.02);
    }
  }
}

}  // namespace
}  // namespace taplobe::test
