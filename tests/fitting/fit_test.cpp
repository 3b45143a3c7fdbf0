#include "fitting/fit.h"

#include <algorithm>
#include <cmath>

#include <gmock/gmock.h>

#include "fitting/fit_taps.h"
#include "fitting/hidden_advice.h"
#include "fitting/plausibility.h"
#include "tests/fitting/fit_checks.h"
#include "tests/support/findings.h"
#include "tests/support/taps.h"

namespace taplobe {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

TEST(Fit, RecoversExactLinesExactly) {
  const Fit fit = fit_modes(frfs_of(three_modes(), {kAlongX}, {}));
  expect_modes(fit, three_modes(), 1e-5);
  EXPECT_LT(fit.relative_error, 1e-5);
  EXPECT_EQ(fit.model.trust, Trust::good);
  EXPECT_THAT(fit.findings, IsEmpty());
}

TEST(Fit, GivesTheSameResultEveryTimeAndInAnyUnitOfSize) {
  std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  const Fit first = fit_modes(frfs);
  EXPECT_EQ(first.model.covariance, fit_modes(frfs).model.covariance);
  for (std::size_t k = 0; k < frfs[0].compliance.size(); ++k) {
    frfs[0].compliance[k] *= 1024;
    frfs[0].variance[k] *= 1024 * 1024;
  }
  EXPECT_DOUBLE_EQ(fit_modes(frfs).model.modes[1].stiffness_n_per_m * 1024,
                   first.model.modes[1].stiffness_n_per_m);
}

TEST(Fit, ReportsTheUnweightedRelativeError) {
  const std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  const Fit fit = fit_modes(frfs, {.band = Band{300, 2500}});
  double error = 0;
  double power = 0;
  for (std::size_t k = 149; k < 1250; ++k) {
    error +=
        std::norm(compliance(fit.model, kAlongX, frfs[0].frequency_hz[k]) - frfs[0].compliance[k]);
    power += std::norm(frfs[0].compliance[k]);
  }
  EXPECT_NEAR(fit.relative_error, std::sqrt(error / power), 1e-12);
  EXPECT_EQ(fit.model.band.low_hz, 300);
  EXPECT_THAT(fit.verdict, HasSubstr("What is left over is noise"));
}

TEST(Fit, TakesOutAnExponentialWindow) {
  const Model truth{{{922, 0.011, 1.34e6}}};
  const Fit fit =
      fit_modes(frfs_of(truth, {kAlongX}, {.noise = 0.01, .window_decay_per_s = 23.03}));
  expect_modes(fit, truth, 0.01);
}

TEST(Fit, TakesOutAPickupsMass) {
  std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX}, {});
  frfs[0].pickup_mass_kg = 0.02;
  for (std::size_t k = 0; k < frfs[0].compliance.size(); ++k) {
    Complex& value = frfs[0].compliance[k];
    value /= 1.0 - 0.02 * std::pow(kTwoPi * frfs[0].frequency_hz[k], 2) * value;
  }
  expect_modes(fit_modes(frfs), three_modes(), 1e-3);
}

TEST(Fit, SplitsAPairTwoAndAHalfPercentApart) {
  const Model truth{{{1000, 0.02, 2e7}, {1025, 0.02, 2.5e7}}};
  expect_modes(fit_modes(frfs_of(truth, {kAlongX}, {.step_hz = 1, .noise = 0.005})), truth, 0.06);
}

TEST(Fit, FindsModesNarrowerThanTheLinesAreApart) {
  const Model truth{{{810.7, 4e-4, 5e6}, {901.3, 1e-3, 8e6}}};
  const Fit fit = fit_modes(frfs_of(truth, {kAlongX}, {.noise = 0.003}));
  expect_modes(fit, truth);
  EXPECT_EQ(fit.model.trust, Trust::good);
}

TEST(Fit, WorksOnUnevenAndOnFewLines) {
  for (const double ratio : {1.003, 1.03}) {
    Frf frf{.name = "sweep"};
    for (double f = 100; f < 3000; f *= ratio) {
      frf.frequency_hz.push_back(f);
      frf.compliance.push_back(compliance(three_modes(), kAlongX, f));
    }
    expect_modes(fit_modes({&frf, 1}), three_modes(), 0.01);
  }
}

TEST(Fit, IgnoresHumEvenWhereItTowersOverThePeak) {
  std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  for (const std::size_t line : {24, 74, 124, 524}) {
    frfs[0].compliance[line] += Complex(-4e-6, -8e-6);
  }
  const Fit fit = fit_modes(frfs);
  expect_modes(fit, three_modes(), 0.01);
  EXPECT_EQ(fit.model.trust, Trust::good);
}

TEST(Fit, SaysSoWhenItLeavesOutAStrongLineThatIsNotHum) {
  std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  frfs[0].compliance[687] += Complex(0, -3e-6);
  const Fit fit = fit_modes(frfs);
  expect_modes(fit, three_modes(), 0.01);
  EXPECT_THAT(fit.model.findings, Contains(Says("single line at 1376 Hz")));
}

TEST(Fit, CarriesComplianceFromOutsideTheBandAsResidualModes) {
  const Model truth{{{240, 0.06, 6e7}, {900, 0.02, 1e7}, {3400, 0.04, 2e7}}};
  const Fit fit = fit_modes(frfs_of(truth, {kAlongX}), {.band = Band{300, 2000}});
  expect_modes(fit, {{truth.modes[1]}}, 0.01);
  EXPECT_EQ(std::ranges::count(fit.model.modes, true, &Mode::residual), 2);
  EXPECT_NEAR(trough_ratio(fit.model, truth), 1, 0.01);
}

/// Three modes on top of a rigid mass, which is also what an offset in an accelerance looks like.
Fit fit_with_mass_line(double mass_kg, double noise) {
  std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX}, {.noise = noise});
  for (std::size_t k = 0; k < frfs[0].compliance.size(); ++k) {
    frfs[0].compliance[k] -= 1 / (mass_kg * std::pow(kTwoPi * frfs[0].frequency_hz[k], 2));
  }
  return fit_taps(frfs, {.band = Band{100, 3000}});
}

TEST(Fit, SaysSoWhereAPlainMassLineMaySetTheLimit) {
  EXPECT_THAT(hidden_mode_findings(fit_with_mass_line(40, 0.002)), Contains(Says("below 100 Hz")));
}

TEST(Fit, GivesAFaintMassLineNoPeakThatCouldSetTheLimit) {
  const Fit fit = fit_with_mass_line(400, 0.01);
  expect_modes(fit, three_modes(), 0.01);
  const Mode& residual = fit.model.modes.front();
  ASSERT_TRUE(residual.residual);
  EXPECT_LT(
      test::least_real_part({{residual}}, kAlongX) / test::least_real_part(three_modes(), kAlongX),
      0.3);
  EXPECT_LT(residual.sigma->damping_ratio, 0.16 * residual.damping_ratio);
}

TEST(Fit, DoubtsABandThatStopsShortOfTheMainMode) {
  const Model truth{{{500, 0.04, 8e7}, {1500, 0.02, 5e6}}};
  const Fit fit = fit_taps(frfs_of(truth, {kAlongX}), {.band = Band{100, 1350}});
  EXPECT_THAT(hidden_mode_findings(fit), Contains(Says("above 1350 Hz")));
}

TEST(Fit, FindsADelayThatTheDataDemandsAndSaysSo) {
  std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  for (std::size_t k = 0; k < frfs[0].compliance.size(); ++k) {
    frfs[0].compliance[k] *= std::polar(1.0, -kTwoPi * frfs[0].frequency_hz[k] * 25e-6);
  }
  const Fit fit = fit_modes(frfs);
  expect_modes(fit, three_modes(), 0.01);
  EXPECT_NEAR(fit.curves[0].delay_s, 25e-6, 0.3e-6);
  EXPECT_THAT(fit.findings, Contains(Says("lag the force by 25")));
  EXPECT_THAT(fit_modes(frfs, {.fit_delay = true}).findings, IsEmpty());

  const Fit without = fit_modes(frfs, {.fit_delay = false});
  EXPECT_EQ(without.curves[0].delay_s, 0);
  EXPECT_NE(without.model.trust, Trust::good);
}

TEST(Fit, NeverGivesANegativeStiffnessNorTrustsDataThatNeedsOne) {
  Model unphysical = three_modes();
  unphysical.modes[0].stiffness_n_per_m *= -0.6;
  const Fit fit = fit_modes(frfs_of(unphysical, {kAlongX}));
  for (const Mode& mode : fit.model.modes) {
    EXPECT_GT(mode.stiffness_n_per_m, 0);
  }
  EXPECT_EQ(fit.model.trust, Trust::poor);
  EXPECT_THAT(fit.model.findings, Contains(Says("cannot explain")));
  EXPECT_THAT(fit.verdict, HasSubstr("do not rely"));
}

TEST(Fit, RefusesPureNoiseAndDistrustsAMereSpring) {
  EXPECT_THAT([] { fit_modes(frfs_of({}, {kAlongX}, {.floor_m_per_n = 1e-7})); },
              ThrowsMessage<InputError>(HasSubstr("no physical mode")));
  const Fit spring = fit_modes(frfs_of({{{20000, 0.03, 1e7}}}, {kAlongX}));
  EXPECT_EQ(spring.model.trust, Trust::poor);
}

TEST(Fit, WarnsOfAStiffnessOffByAThousand) {
  for (const auto& [factor, cause] : {std::pair{1e-3, "too soft"}, {1e3, "too stiff"}}) {
    const Model truth{{{900, 0.03, 1e7 * factor}}};
    const Fit fit = fit_modes(frfs_of(truth, {kAlongX}, {.noise = 0.01}));
    EXPECT_THAT(fit.model.findings, Contains(Says(cause)));
    EXPECT_THAT(implausible_values(truth), Contains(Says("off by a thousand")));
  }
  EXPECT_THAT(implausible_values({{{900, 0.03, 1e7}, {2000, 0.03, 1e10}}}), IsEmpty());
}

TEST(FitFromHits, FiveNoisyHitsGiveTheModesForEachPickupWithAndWithoutAWindow) {
  for (const SimulatedSignal pickup :
       {SimulatedSignal::acceleration, SimulatedSignal::velocity, SimulatedSignal::displacement}) {
    const SimulatedMachine machine = test::tapped_tool(pickup);
    const Recording hits = test::recorded_hits(machine, 5);
    Model truth;
    for (const SimulatedMode& mode : machine.modes) {
      truth.modes.push_back({mode.frequency_hz, mode.damping_ratio, mode.stiffness_n_per_m});
    }
    for (const double window : {0.0, 40.0}) {
      SCOPED_TRACE(::testing::Message() << static_cast<int>(pickup) << ", window " << window);
      const Fit fit = fit_modes(test::measured(hits, {.window_decay_per_s = window}).frfs);
      expect_modes(fit, truth, 0.03);
      EXPECT_NEAR(trough_ratio(fit.model, truth), 1, 0.02);
      EXPECT_THAT(fit.findings, IsEmpty());
    }
  }
}

}  // namespace
}  // namespace taplobe
