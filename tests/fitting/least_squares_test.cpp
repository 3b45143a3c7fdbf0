#include "fitting/search/least_squares.h"

#include <cmath>

#include <gmock/gmock.h>

#include "fitting/search/modal_problem.h"
#include "tests/fitting/fit_checks.h"

namespace taplobe {
namespace {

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

}  // namespace
}  // namespace taplobe
