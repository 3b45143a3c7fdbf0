#include "fitting/search/least_squares.h"

#include <algorithm>
#include <cmath>

#include <gmock/gmock.h>

#include "fitting/fit_quality.h"
#include "fitting/search/modal_problem.h"
#include "fitting/search/search.h"
#include "tests/fitting/fit_checks.h"

namespace taplobe {
namespace {

using fitting::Termination;

/// Rosenbrock's valley, whose minimum is at (1, 1).
const fitting::LeastSquares kValley{2, [](const double* p, double* residuals, double* jacobian) {
                                      residuals[0] = 10 * (p[1] - p[0] * p[0]);
                                      residuals[1] = 1 - p[0];
                                      if (jacobian != nullptr) {
                                        jacobian[0] = -20 * p[0];
                                        jacobian[1] = -1;
                                        jacobian[2] = 10;
                                      }
                                    }};

/// One residual, with this value and these derivatives wherever it is evaluated.
fitting::LeastSquares constant_problem(double residual, const std::vector<double>& derivatives) {
  return {1, [=](const double*, double* residuals, double* jacobian) {
            residuals[0] = residual;
            if (jacobian != nullptr) {
              std::ranges::copy(derivatives, jacobian);
            }
          }};
}

TEST(LeastSquares, SaysWhetherItArrived) {
  for (const auto minimiser : {fitting::minimise, fitting::descend}) {
    const fitting::Minimum arrived = minimiser(kValley, {-1.2, 1}, {100, 1e-12});
    EXPECT_EQ(arrived.termination, Termination::converged);
    EXPECT_THAT(arrived.parameters, testing::Each(testing::DoubleNear(1, 1e-8)));
    EXPECT_EQ(minimiser(kValley, {-1.2, 1}, {2, 1e-12}).termination, Termination::unfinished);
  }
}

TEST(LeastSquares, FailsOnResidualsOrDerivativesThatAreNotFinite) {
  for (const auto& problem :
       {constant_problem(NAN, {1}), constant_problem(1, {NAN}), constant_problem(1, {INFINITY})}) {
    for (const auto minimiser : {fitting::minimise, fitting::descend}) {
      const fitting::Minimum minimum = minimiser(problem, {3}, {100, 1e-9});
      EXPECT_EQ(minimum.termination, Termination::failed);
      EXPECT_EQ(minimum.parameters, std::vector{3.0});
    }
  }
}

TEST(UnitPhasor, IsTheExponentialOfAnyLikelyPhaseError) {
  for (int tenths = -400; tenths <= 400; ++tenths) {
    EXPECT_LT(std::abs(fitting::unit_phasor(tenths / 10.0) - std::polar(1.0, tenths / 10.0)), 1e-9);
  }
}

TEST(LeastSquares, TheCovarianceIsTheInverseOfTheNormalMatrix) {
  // At (1, 1), J'J = [401 -200; -200 100], whose inverse is [1 2; 2 4.01].
  EXPECT_THAT(fitting::propagated_covariance(kValley, {1, 1}, {0, 0}, {1, 0, 0, 1}).value(),
              testing::Pointwise(testing::DoubleNear(1e-7), {1.0, 2.0, 2.0, 4.01}));
  EXPECT_NEAR(fitting::propagated_covariance(kValley, {1, 1}, {0, 0}, {3, -1}).value().at(0),
              9 - 12 + 4.01, 1e-7);
}

TEST(LeastSquares, AParameterThatNothingFixesNeverLooksCertain) {
  const auto covariance = [](const std::vector<double>& derivatives) {
    return fitting::propagated_covariance(constant_problem(0, derivatives), {0, 0}, {0, 0},
                                          {1, 0, 0, 1});
  };
  EXPECT_EQ(covariance({1, 0}), std::nullopt);
  EXPECT_EQ(covariance({1, NAN}), std::nullopt);
  EXPECT_EQ(covariance({1, 1e200}), std::nullopt);
  EXPECT_GT(covariance({1, 1}).value().at(0), 1e10);  // Only the sum of the two is known.
}

TEST(FitNumerics, ASearchCountsAsFailedUntilARefinementHasConverged) {
  using namespace fitting;
  const FrfSet set = independent_sets(frfs_of({{{640, 0.03, 9e6}}}, {kAlongX})).front();
  Search search(set, {{{4000, 0.04, {0.2}}}}, {});
  EXPECT_EQ(search.termination(), Termination::failed);
  search.polish();
  EXPECT_EQ(search.termination(), Termination::converged);
  EXPECT_TRUE(search.covariance());
}

TEST(FitNumerics, AStartThatIsNoNumberGivesAPoorFitWithWideSigmas) {
  const Fit fit = fit_modes(frfs_of(three_modes(), {kAlongX}), {.start = {{1050, 0.02, NAN}}});
  EXPECT_EQ(fit.model.trust, Trust::poor);
  EXPECT_TRUE(has_code(fit.findings, "fit_unsettled"));
  const Mode& mode = fit.model.modes.at(0);
  EXPECT_GE(mode.sigma->damping_ratio, mode.damping_ratio);
}

TEST(FitNumerics, AnyFailureMakesAFitPoor) {
  const auto trust = [](Termination termination, bool has_covariance) {
    Model model = three_modes();
    fitting::judge_numerics(model, "tap", termination, has_covariance);
    return model.trust;
  };
  EXPECT_EQ(trust(Termination::converged, true), Trust::good);
  EXPECT_EQ(trust(Termination::converged, false), Trust::poor);
  EXPECT_EQ(trust(Termination::unfinished, true), Trust::poor);
  EXPECT_EQ(trust(Termination::failed, true), Trust::poor);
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
      {{1e-5, 10}, {-2e-5, 0}, {0, -20}}};
  const PerLine<Complex> residuals = residuals_of(set, start);
  const ModalProblem problem(set, binned(set, weigh(set, residuals), residuals, start.terms, 0.3),
                             start);
  const LeastSquares squares = problem.least_squares();
  std::vector<double> at = problem.start_parameters();
  at.back() += 0.1;
  at[at.size() - 2] += 0.1;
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
      ASSERT_NEAR(jacobian[column * above.size() + row], expected, 1e-5 * (1 + std::abs(expected)))
          << "row " << row << ", column " << column;
    }
  }
}

}  // namespace
}  // namespace taplobe
