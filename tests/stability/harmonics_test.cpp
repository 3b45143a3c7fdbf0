#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "stability/exact/exact.h"
#include "tests/stability/shapes/shaped_cuts.h"
#include "tests/stability/slow_modes.h"
#include "tests/support/limit_check.h"

namespace taplobe {
namespace {

constexpr std::array kDiscretisations{Discretisation::collocation, Discretisation::harmonics};

class Harmonics : public testing::TestWithParam<test::Hardship> {};

TEST_P(Harmonics, GiveTheLimitThatCollocationGives) {
  for (const test::CutterFamily family : test::kCutterFamilies) {
    for (unsigned seed = 0; seed < 3 && test::is_quick_to_check(family, GetParam()); ++seed) {
      SCOPED_TRACE(to_string(family) + " " + std::to_string(seed));
      const test::MillingSetup setup = test::random_milling_setup(family, seed, GetParam());
      if (const auto error = test::harmonics_error(setup)) {
        EXPECT_NEAR(*error, 0, 1e-3);
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Random, Harmonics, testing::ValuesIn(test::kHardships),
                         [](const auto& entry) { return to_string(entry.param); });

TEST(Discretisations, AgreeOnShapedEdgesWithModesThatLean) {
  for (unsigned seed = 0; seed < 8; ++seed) {
    EXPECT_NEAR(test::harmonics_error(test::random_shaped_setup(seed)).value(), 0, 1e-3) << seed;
  }
}

TEST(Discretisations, MeetTheKnownLimitsOfFiveEdges) {
  for (const Discretisation discretisation : kDiscretisations) {
    for (const shaped::KnownEdge& edge : shaped::kKnownEdges) {
      const ExactLimit result =
          exact_limit(shaped::kThreeAxes, edge.cut(), 100, {}, {.discretisation = discretisation});
      EXPECT_NEAR(depth_of(result.limit), edge.limit_m, 1e-3 * edge.limit_m)
          << edge.entering_deg << " " << edge.corner_m;
    }
  }
}

TEST(Discretisations, FindNoFalseLimitAmongCrowdedSlowModes) {
  const test::MillingSetup setup = test::crowded_slow_modes();
  const auto depth_m = [&](double rpm, Discretisation discretisation) {
    return depth_of(
        exact_limit(setup.model, setup.cut, rpm / 60, {}, {.discretisation = discretisation})
            .limit);
  };
  for (const Discretisation discretisation : kDiscretisations) {
    EXPECT_NEAR(depth_m(17500, discretisation), 7.45e-3, 0.01e-3);
  }
  for (const double rpm : {23000, 23500, 24000, 24500}) {
    EXPECT_NEAR(depth_m(rpm, Discretisation::collocation) / depth_m(rpm, Discretisation::harmonics),
                1, 1e-3)
        << rpm;
  }
}

TEST(Discretisations, FindAThinFlipIslandBelowAnotherBorder) {
  const test::MillingSetup setup =
      test::random_milling_setup(test::CutterFamily::uneven_pitch, 1, test::Hardship::one_line);
  const auto stable = [&](double depth_m) {
    return exact_verdict(setup.model, setup.cut, setup.rev_per_s, depth_m).stable;
  };
  for (const Discretisation discretisation : kDiscretisations) {
    const double depth_m = depth_of(
        exact_limit(setup.model, setup.cut, setup.rev_per_s, {}, {.discretisation = discretisation})
            .limit);
    EXPECT_TRUE(stable(0.999 * depth_m));
    EXPECT_FALSE(stable(1.001 * depth_m));
    EXPECT_TRUE(stable(1.06 * depth_m));
  }
}

TEST(Discretisations, AgreeWhateverTheGuessWhereTwoEigenvaluesMeet) {
  const test::MillingSetup setup =
      test::random_milling_setup(test::CutterFamily::damped, 78, test::Hardship::one_line);
  const double limit_m = depth_of(exact_limit(setup.model, setup.cut, setup.rev_per_s, {},
                                              {.discretisation = Discretisation::collocation})
                                      .limit);
  for (int step = 20; step < 70; ++step) {
    const double guess_m = limit_m * step / 40;
    const ExactLobes lobes =
        exact_lobes(setup.model, setup.cut, {&setup.rev_per_s, 1}, {},
                    {.discretisation = Discretisation::harmonics, .guesses_m = {&guess_m, 1}});
    EXPECT_NEAR(depth_of(lobes.limits.front()), limit_m, 1e-3 * limit_m) << step;
  }
}

TEST(Discretisations, GiveTheSameSlopes) {
  std::vector<test::MillingSetup> setups{test::random_shaped_setup(1),
                                         test::random_shaped_setup(2)};
  for (const test::CutterFamily family : test::kCutterFamilies) {
    setups.push_back(test::random_milling_setup(family, 1));
  }
  for (test::MillingSetup& setup : setups) {
    setup.cut.max_depth_m *= 2;
    const auto onsets = [&](Discretisation discretisation) {
      return exact_limit(setup.model, setup.cut, setup.rev_per_s, {},
                         {.onset_reach = 1, .discretisation = discretisation})
          .onsets;
    };
    const Onset one = onsets(Discretisation::collocation).at(0);
    const Onset other = onsets(Discretisation::harmonics).at(0);
    const double largest =
        std::abs(std::ranges::max(one.by_mode, {}, [](double slope) { return std::abs(slope); }));
    EXPECT_THAT(other.by_mode,
                testing::Pointwise(testing::DoubleNear(0.03 * largest), one.by_mode));
    EXPECT_NEAR(other.by_ln_kt, one.by_ln_kt, 0.03);
    EXPECT_NEAR(other.by_ln_kr, one.by_ln_kr, 0.03);
  }
}

TEST(WorstDirection, IsALimitInItsOwnDirectionAndNoOtherIsShallower) {
  std::vector<test::MillingSetup> setups{test::random_shaped_setup(0),
                                         test::random_shaped_setup(3)};
  for (const test::CutterFamily family : test::kCutterFamilies) {
    for (unsigned seed = 0; seed < 3; ++seed) {
      setups.push_back(test::random_milling_setup(family, seed));
    }
  }
  for (std::size_t i = 0; i < setups.size(); ++i) {
    for (const Discretisation discretisation : kDiscretisations) {
      SCOPED_TRACE(i);
      const test::DirectionErrors errors = test::direction_errors(setups[i], discretisation, 24);
      EXPECT_NEAR(errors.in_own_direction, 0, 1e-3);
      EXPECT_LT(errors.over_least, 2e-3);
    }
  }
}

TEST(WorstDirection, FindsAFlipLobeThatIsOnlyDegreesWide) {
  for (const test::MillingSetup& setup :
       {test::random_milling_setup(test::CutterFamily::straight, 63),
        test::near_a_flip(test::random_milling_setup(test::CutterFamily::helical, 18), 0.012)}) {
    for (const Discretisation discretisation : kDiscretisations) {
      const test::DirectionErrors errors = test::direction_errors(setup, discretisation, 241);
      EXPECT_NEAR(errors.in_own_direction, 0, 1e-3);
      EXPECT_LT(errors.over_least, 1e-3);
    }
  }
}

TEST(WorstDirection, MeetsTheClosedFormOfAContinuousCut) {
  // Four teeth in a slot press with the steady matrix [kr kt; -kt kr], which turning the feed
  // leaves as it is. One mode then feels kr alone, and chatters at 2 k zeta (1 + zeta) / kr at
  // worst.
  test::MillingSetup setup = test::one_mode_setup(1);
  setup.cut.teeth = 4;
  const Mode& mode = setup.model.modes.front();
  const double chatter_hz = mode.frequency_hz * std::sqrt(1 + 2 * mode.damping_ratio);
  const Complex g = compliance(mode, chatter_hz);
  const double rev_per_s = chatter_hz / (4 * (2 - std::atan(g.real() / g.imag()) / kPi));
  const double depth_m =
      2 * mode.stiffness_n_per_m * mode.damping_ratio * (1 + mode.damping_ratio) / setup.cut.kr_pa;
  for (const Discretisation discretisation : kDiscretisations) {
    const ExactLimit worst =
        exact_limit(setup.model, setup.cut, rev_per_s, {},
                    {.every_direction = true, .discretisation = discretisation});
    EXPECT_NEAR(depth_of(worst.limit), depth_m, 1e-3 * depth_m);
  }
}

}  // namespace
}  // namespace taplobe
