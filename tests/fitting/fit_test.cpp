#include "fitting/fit.h"

#include <algorithm>
#include <cmath>

#include <gmock/gmock.h>

#include "fitting/plausibility.h"
#include "fitting/search/modal_problem.h"
#include "fitting/uncertainty.h"
#include "tests/support/random_machines.h"
#include "tests/support/taps.h"

namespace taplobe {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::ThrowsMessage;

const Axes kAlongX{kAxisX, kAxisX};
const Axes kAlongY{kAxisY, kAxisY};
const Axes kAcross{kAxisX, kAxisY};
const test::Sampling kOnePercent{.high_hz = 3000, .noise = 0.01, .floor_m_per_n = 2e-9};

Model three_modes() { return {{{620, 0.03, 2e7}, {1050, 0.02, 1.2e7}, {1900, 0.04, 3e7}}}; }

Direction at_degrees(double angle) { return Direction::in_plane(angle * kDegree); }

std::vector<Frf> frfs_of(const Model& truth, const std::vector<Axes>& all_axes,
                         const test::Sampling& sampling = kOnePercent) {
  std::vector<Frf> frfs;
  for (const Axes& axes : all_axes) {
    frfs.push_back(test::sampled(truth, axes, sampling, 1 + frfs.size()));
  }
  return frfs;
}

std::vector<Mode> seen_modes(const Fit& fit) {
  std::vector<Mode> modes = fit.model.modes;
  std::erase_if(modes, [](const Mode& mode) { return mode.residual; });
  return modes;
}

/// Frequency within a thirtieth of `tolerance`, damping and stiffness within it, direction in 2°.
void expect_modes(const Fit& fit, const Model& truth, double tolerance = 0.03) {
  const std::vector<Mode> found = seen_modes(fit);
  ASSERT_EQ(found.size(), truth.modes.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    const Mode& mode = truth.modes[i];
    SCOPED_TRACE(mode.frequency_hz);
    EXPECT_NEAR(found[i].frequency_hz / mode.frequency_hz, 1, tolerance / 30);
    EXPECT_NEAR(found[i].damping_ratio / mode.damping_ratio, 1, tolerance);
    EXPECT_NEAR(found[i].stiffness_n_per_m / mode.stiffness_n_per_m, 1, tolerance);
    EXPECT_GT(std::abs(dot(found[i].direction, mode.direction)), std::cos(2 * kDegree));
    EXPECT_EQ(found[i].body, mode.body);
  }
}

double trough_ratio(const Model& fitted, const Model& truth, const Axes& axes = {}) {
  return test::least_real_part(fitted, axes) / test::least_real_part(truth, axes);
}

TEST(Fit, RecoversExactLinesExactly) {
  const Fit fit = fit_modes(frfs_of(three_modes(), {kAlongX}, {}));
  expect_modes(fit, three_modes(), 1e-5);
  EXPECT_LT(fit.relative_error, 1e-5);
  EXPECT_EQ(fit.model.trust, Trust::good);
  EXPECT_THAT(fit.warnings, IsEmpty());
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
  EXPECT_THAT(fit.model.doubts, Contains(HasSubstr("single line at 1376 Hz")));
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
  return fit_modes(frfs, {.band = Band{100, 3000}});
}

TEST(Fit, SaysSoWhereAPlainMassLineMaySetTheLimit) {
  EXPECT_THAT(fit_with_mass_line(40, 0.002).model.doubts, Contains(HasSubstr("below 100 Hz")));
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
  const Fit fit = fit_modes(frfs_of(truth, {kAlongX}), {.band = Band{100, 1350}});
  EXPECT_NE(fit.model.trust, Trust::good);
  EXPECT_THAT(fit.model.doubts, Contains(HasSubstr("outside the band")));
}

TEST(Fit, FindsADelayThatTheDataDemandsAndSaysSo) {
  std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  for (std::size_t k = 0; k < frfs[0].compliance.size(); ++k) {
    frfs[0].compliance[k] *= std::polar(1.0, -kTwoPi * frfs[0].frequency_hz[k] * 25e-6);
  }
  const Fit fit = fit_modes(frfs);
  expect_modes(fit, three_modes(), 0.01);
  EXPECT_NEAR(fit.curves[0].delay_s, 25e-6, 0.3e-6);
  EXPECT_THAT(fit.warnings, Contains(HasSubstr("lag the force by 25")));
  EXPECT_THAT(fit_modes(frfs, {.fit_delay = true}).warnings, IsEmpty());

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
  EXPECT_THAT(fit.model.doubts, Contains(HasSubstr("cannot explain")));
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
    EXPECT_THAT(fit.model.doubts, Contains(HasSubstr(cause)));
    EXPECT_THAT(implausible_values(truth), Contains(HasSubstr("off by a thousand")));
  }
  EXPECT_THAT(implausible_values({{{900, 0.03, 1e7}, {2000, 0.03, 1e10}}}), IsEmpty());
}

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
    EXPECT_THAT(fit.warnings, IsEmpty());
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
  EXPECT_THAT(fit.warnings, Contains(HasSubstr("cross measurement")));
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

TEST(FitSteering, GivesTheCountThatIsAskedFor) {
  const std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  for (const int count : {1, 2, 3, 5, 9}) {
    EXPECT_EQ(std::ssize(seen_modes(fit_modes(frfs, {.mode_count = count}))), count);
  }
  const Fit one = fit_modes(frfs, {.mode_count = 1});
  EXPECT_NEAR(seen_modes(one)[0].frequency_hz, 1050, 10);
  EXPECT_EQ(one.model.trust, Trust::poor);
}

TEST(FitSteering, RemovesAndAddsAModeOfAnEarlierFit) {
  const std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  const Fit fewer = fit_modes(frfs, {.removed = {{1880}}});
  ASSERT_EQ(seen_modes(fewer).size(), 2U);
  EXPECT_NE(fewer.model.trust, Trust::good);
  expect_modes(fit_modes(frfs, {.start = fewer.model.modes, .added = {{1850}}}), three_modes());
}

TEST(FitSteering, EditsOnlyTheDirectionThatIsNamed) {
  const Model truth{
      {{900, 0.03, 1e7}, {1500, 0.03, 2e7}, {905, 0.03, 1e7, kAxisY}, {1400, 0.03, 2e7, kAxisY}}};
  const std::vector<Mode> modes =
      seen_modes(fit_modes(frfs_of(truth, {kAlongX, kAlongY}), {.removed = {{900, kAxisY}}}));
  EXPECT_EQ(std::ranges::count(modes, kAxisX, &Mode::direction), 2);
  EXPECT_EQ(std::ranges::count(modes, kAxisY, &Mode::direction), 1);
}

TEST(FitSteering, HoldsAPinnedMode) {
  const Fit fit = fit_modes(frfs_of(three_modes(), {kAlongX}), {.pinned = {{{621}, 0.031}}});
  const Mode pinned = seen_modes(fit).at(0);
  EXPECT_DOUBLE_EQ(pinned.frequency_hz, 621);
  EXPECT_DOUBLE_EQ(pinned.damping_ratio, 0.031);
  EXPECT_EQ(pinned.sigma->frequency_hz, 0);
  EXPECT_NEAR(pinned.stiffness_n_per_m, 2e7, 1e6);
}

TEST(FitSteering, RefusesWhatCannotBeDone) {
  const std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  for (const auto& [options, cause] : std::vector<std::pair<FitOptions, std::string>>{
           {{.band = Band{5000, 6000}}, "fewer than 8"},
           {{.mode_count = 41}, "1 to 40"},
           {{.added = {{9000}}}, "fitted band"},
           {{.added = {{900, kAxisY}}}, "along y"},
           {{.removed = {{1400}}}, "no mode near"},
           {{.pinned = {{{620}, 3.0}}}, "damping ratio of 3"}}) {
    const FitOptions& asked = options;
    EXPECT_THAT([&] { fit_modes(frfs, asked); }, ThrowsMessage<InputError>(HasSubstr(cause)));
  }
  std::stop_source stopped;
  stopped.request_stop();
  EXPECT_THROW(fit_modes(frfs, {}, {.stop = stopped.get_token()}), Cancelled);
}

TEST(FitUncertainty, SigmasMatchTheCramerRaoBound) {
  const Model truth{{{640, 0.03, 9e6, at_degrees(20)}, {1250, 0.03, 1.2e7, at_degrees(70)}}};
  const std::vector<Frf> frfs = frfs_of(truth, {kAlongX, kAlongY, kAcross});
  const std::vector<ModeSigma> bounds = test::cramer_rao_bound(truth, frfs);
  const std::vector<Mode> modes = seen_modes(fit_modes(frfs));
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    for (const auto part : {&ModeSigma::frequency_hz, &ModeSigma::damping_ratio,
                            &ModeSigma::stiffness_n_per_m, &ModeSigma::angle_rad}) {
      EXPECT_NEAR(*modes.at(i).sigma.*part / bounds[i].*part, 1, 0.15);
    }
  }
}

TEST(FitUncertainty, LinesThatShareTheirNoiseCountOnceWhetherStatedOrNot) {
  const Frf plain = test::sampled(three_modes(), kAlongX, {.step_hz = 4, .floor_m_per_n = 2e-8});
  Frf padded{.name = "padded", .correlated_lines = 4};
  for (std::size_t k = 0; k < 4 * plain.compliance.size(); ++k) {
    const double f = plain.frequency_hz[k / 4];
    padded.frequency_hz.push_back(f - 1.5 + static_cast<double>(k % 4));
    padded.compliance.push_back(compliance(three_modes(), kAlongX, padded.frequency_hz.back()) +
                                plain.compliance[k / 4] - compliance(three_modes(), kAlongX, f));
    padded.variance.push_back(4 * plain.variance[k / 4]);
  }
  const auto sigma_of = [](const Frf& frf) {
    const Fit fit = fit_modes({&frf, 1});
    EXPECT_EQ(seen_modes(fit).size(), 3U);
    return seen_modes(fit).at(1).sigma->damping_ratio;
  };
  EXPECT_NEAR(sigma_of(padded) / sigma_of(plain), 1, 0.15);
  padded.correlated_lines = 1;
  padded.variance.clear();
  // Unstated, the shared noise passes for misfit, which errs toward too wide a sigma.
  EXPECT_THAT(sigma_of(padded) / sigma_of(plain),
              ::testing::AllOf(::testing::Gt(0.85), ::testing::Lt(2)));
}

TEST(FitUncertainty, AnUnsureGainMovesAllStiffnessesTogether) {
  std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  frfs[0].gain_sigma = 0.05;
  const Model model = fit_modes(frfs).model;
  EXPECT_NEAR(model.modes[0].sigma->stiffness_n_per_m / 2e7, 0.05, 0.002);
  EXPECT_NEAR(model.covariance[2 * 12 + 6], 0.05 * 0.05, 1e-4);
}

TEST(FitUncertainty, CombinedModelsKeepTheirOwnErrors) {
  const Model fitted = fit_modes(frfs_of(three_modes(), {kAlongX})).model;
  const Model typed{{{400, 0.02, 1e7, kAxisY, Body::workpiece, ModeSigma{4}}}};
  const Model sum = combined(typed, fitted);
  EXPECT_EQ(with_modes(sum, {1, 2, 3}).covariance, fitted.covariance);
  EXPECT_DOUBLE_EQ(sum.covariance[0], 1e-4);
  EXPECT_EQ(sum.covariance[4], 0);
  EXPECT_EQ(sum.measured_directions, (std::vector{kAxisY, kAxisX}));
  EXPECT_EQ(sum.band.high_hz, fitted.band.high_hz);
}

TEST(ModalProblem, JacobianMatchesFiniteDifferences) {
  using namespace fitting;
  const Model truth{{{640, 0.03, 9e6, at_degrees(20)}, {1250, 0.03, 1.2e7, at_degrees(70)}}};
  const FrfSet set =
      independent_sets(frfs_of(truth, {kAlongX, kAlongY, kAcross},
                               {.step_hz = 40, .noise = 0.01, .window_decay_per_s = 20}))
          .front();
  // The last two terms are above their ceilings, one inside the band and one just outside.
  const Estimate start{
      {{4000, 0.04, {0.2, 0.1}}, {8000, 0.01, {0.5, -0.6}}, {27000, 0.02, {0.4, 0.3}}},
      {1e-5, -2e-5, 0}};
  const PerLine<Complex> residuals = residuals_of(set, start);
  const ModalProblem problem(set, binned(set, weigh(set, residuals), residuals, start.terms, 0.3),
                             start);
  const LeastSquares squares = problem.least_squares();
  std::vector<double> at = problem.start_parameters();
  at.back() += 0.1;
  std::vector<double> above(squares.residual_count);
  std::vector<double> below(squares.residual_count);
  std::vector<double> jacobian(squares.residual_count * at.size());
  squares.evaluate(at.data(), above.data(), jacobian.data());
  for (std::size_t column = 0; column < at.size(); ++column) {
    constexpr double kStep = 1e-7;
    std::vector<double> moved = at;
    moved[column] += kStep;
    squares.evaluate(moved.data(), above.data(), nullptr);
    moved[column] -= 2 * kStep;
    squares.evaluate(moved.data(), below.data(), nullptr);
    for (std::size_t row = 0; row < above.size(); ++row) {
      const double expected = (above[row] - below[row]) / (2 * kStep);
      ASSERT_NEAR(jacobian[row * at.size() + column], expected, 1e-5 * (1 + std::abs(expected)))
          << "row " << row << ", column " << column;
    }
  }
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
      EXPECT_THAT(fit.warnings, IsEmpty());
    }
  }
}

}  // namespace
}  // namespace taplobe
