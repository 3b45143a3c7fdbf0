#include <gmock/gmock.h>

#include <random>

#include "tests/support/findings.h"
#include "tests/support/taps.h"

namespace taplobe::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

const std::vector<SimulatedMode> kTool = tapped_tool().modes;

template <typename Change>
Frf changed(Frf frf, const Change& change) {
  for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
    frf.compliance[k] = change(frf.compliance[k], frf.frequency_hz[k]);
  }
  return frf;
}

/// With white noise in the accelerance, as from an accelerometer.
Frf noisy_frf(unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  return changed(true_frf(kTool), [&](Complex g, double f) {
    const double real = normal(random);
    return g + Complex(real, normal(random)) * 1e-3 / (f * f);
  });
}

TEST(Review, ASoundFrfIsLeftAlone) {
  const Measurement result = review_frfs({true_frf(kTool)});
  EXPECT_THAT(result.findings, IsEmpty());
  EXPECT_EQ(result.frfs.at(0).compliance, true_frf(kTool).compliance);
  EXPECT_LT(result.frfs[0].band.low_hz, 10);
  EXPECT_EQ(result.frfs[0].band.high_hz, 3000);
}

TEST(Review, ReversedAndConjugatedDrivingPointsAreToldApartAndMended) {
  for (const auto& [real, imag] : {std::pair(-1, -1), std::pair(1, -1), std::pair(-1, 1)}) {
    const Measurement result = review_frfs({changed(noisy_frf(1), [&](Complex g, double) {
      return Complex(real * g.real(), imag * g.imag());
    })});
    EXPECT_EQ(result.frfs.at(0).compliance, noisy_frf(1).compliance);
    EXPECT_THAT(result.findings, Contains(Says("reversed")).Times(real < 0 ? 1 : 0));
    EXPECT_THAT(result.findings, Contains(Says("conjugated")).Times(real != imag ? 1 : 0));
  }
}

TEST(Review, ACrossFrfKeepsItsSign) {
  Frf cross = changed(true_frf(kTool), [](Complex g, double) { return -g; });
  cross.axes = {kAxisY, kAxisX};
  const Measurement result = review_frfs({cross});
  EXPECT_EQ(result.frfs.at(0).compliance, cross.compliance);
  EXPECT_THAT(result.findings, IsEmpty());
}

TEST(Review, AnImportedFrfGetsItsVarianceAndABandAboveTheNoise) {
  const Frf frf = review_frfs({noisy_frf(2)}).frfs.at(0);
  EXPECT_NEAR(scatter_ratio(frf, kTool, {100, 500}), 1, 0.35);
  EXPECT_GT(frf.band.low_hz, 120);  // Where the noise equals the static compliance: 75 Hz.
  EXPECT_LT(frf.band.low_hz, 300);
  EXPECT_LT(error_of(frf, kTool), 0.02);
}

TEST(Review, NoiseInTheLowestLinesIsNeverTakenForAResonance) {
  for (unsigned seed = 1; seed <= 150; ++seed) {
    EXPECT_GT(review_frfs({noisy_frf(seed)}).frfs.at(0).band.low_hz, 60) << seed;
  }
}

TEST(Review, AnFrfThatIsAllNoiseStillHasAnHonestVarianceOnItsLowestLines) {
  Frf frf = noisy_frf(1);
  for (std::size_t k = 0; k < frf.compliance.size(); ++k) {
    frf.compliance[k] -= true_compliance(kTool, {}, frf.frequency_hz[k]);
  }
  EXPECT_LT(scatter_ratio(review_frfs({frf}).frfs.at(0), {}, {2, 20}), 3);
}

TEST(Review, RepeatsAreAveragedAndStrangersWarn) {
  const Measurement four = review_frfs({noisy_frf(1), noisy_frf(2), noisy_frf(3), noisy_frf(4)});
  ASSERT_EQ(four.frfs.size(), 1U);
  Frf one = noisy_frf(1);
  one.band = four.frfs[0].band;
  EXPECT_NEAR(error_of(four.frfs[0], kTool) / error_of(one, kTool), 0.5, 0.1);
  EXPECT_THAT(four.findings, IsEmpty());
  EXPECT_THAT(review_frfs({true_frf(kTool), true_frf({{800, 0.02, 1e7}})}).findings,
              Contains(Is(Severity::stop, "repeats_differ")));
}

TEST(Review, TestsWithASoftAndAHardTipCompleteEachOther) {
  for (const std::size_t step : {1U, 3U}) {
    Frf soft = changed(true_frf(kTool), [](Complex g, double f) { return f < 800 ? g : 9.0 * g; });
    soft.band = {0, 780};
    const Frf noisy = noisy_frf(1);
    Frf hard{.name = "hard"};
    for (std::size_t k = 0; k < noisy.compliance.size(); k += step) {
      hard.frequency_hz.push_back(noisy.frequency_hz[k]);
      hard.compliance.push_back(noisy.compliance[k]);
    }
    const Measurement both = review_frfs({hard, soft});
    ASSERT_EQ(both.frfs.size(), 1U);
    EXPECT_LT(both.frfs[0].band.low_hz, 10);
    EXPECT_GT(both.frfs[0].band.high_hz, 2990);
    EXPECT_LT(error_of(both.frfs[0], kTool), 0.01);
    EXPECT_THAT(both.findings, IsEmpty());
    const Frf stranger = changed(hard, [](Complex g, double) { return 1.5 * g; });
    EXPECT_TRUE(has_code(review_frfs({stranger, soft}).findings, "repeats_differ"));
  }
}

TEST(Review, AnFrfBetweenTwoPointsIsNoDrivingPoint) {
  Frf frf = true_frf(kTool);
  frf.two_points = true;
  EXPECT_THAT(review_frfs({true_frf(kTool), frf}).findings,
              Contains(Is(Severity::stop, "not_driving_point")));
}

TEST(Review, AComplianceOffByAThousandNamesTheLikelyCause) {
  for (const auto& [factor, cause] :
       {std::pair(1e3, "measurement mm as m"), std::pair(1e-3, "measurement m as mm")}) {
    const Frf frf = changed(true_frf(kTool), [&](Complex g, double) { return factor * g; });
    EXPECT_THAT(review_frfs({frf}).findings, Contains(Says(cause)));
  }
}

TEST(Review, AStatedPickupMassIsTakenOut) {
  Frf loaded = changed(true_frf(kTool), [](Complex g, double f) {
    return g / (1.0 - 0.01 * std::pow(kTwoPi * f, 2) * g);
  });
  loaded.pickup_mass_kg = 0.01;
  EXPECT_LT(error_of(review_frfs({loaded}).frfs.at(0), kTool), 1e-12);
}

TEST(Review, RepeatsUnderDifferentPickupsAreUnloadedFirst) {
  std::vector<Frf> repeats;
  for (const double mass_kg : {0.002, 0.01}) {
    repeats.push_back(changed(true_frf(kTool), [&](Complex g, double f) {
      return g / (1.0 - mass_kg * std::pow(kTwoPi * f, 2) * g);
    }));
    repeats.back().pickup_mass_kg = mass_kg;
  }
  const Frf both = review_frfs(repeats).frfs.at(0);
  EXPECT_LT(error_of(both, kTool), 1e-12);
  EXPECT_EQ(both.stated_mass_kg, 0.01);
}

TEST(Review, TooFewLinesOrNoResponseAreRefused) {
  EXPECT_THROW(review_frfs({{.frequency_hz = {1, 2}, .compliance = {1, 1}}}), InputError);
  EXPECT_THROW(review_frfs({changed(true_frf(kTool), [](Complex, double) { return Complex(); })}),
               InputError);
}

}  // namespace
}  // namespace taplobe::test
