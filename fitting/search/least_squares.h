#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

namespace taplobe::fitting {

/// A sum of squared residuals, as a function of some parameters.
struct LeastSquares {
  std::size_t residual_count = 0;

  /// Writes the residuals and, unless `jacobian` is null, their derivatives by one parameter
  /// after another. The Jacobian arrives filled with zeros.
  std::function<void(const double* parameters, double* residuals, double* jacobian)> evaluate;
};

struct Effort {
  int iterations = 0;
  double tolerance = 0;  ///< Stops once |change of the sum| <= tolerance * sum.
};

/// Why a minimisation stopped.
enum class Termination {
  converged,
  unfinished,  ///< It ran out of iterations while the sum was still falling.
  failed       ///< The residuals or their derivatives were not finite, or no step could be solved.
};

struct Minimum {
  std::vector<double> parameters;  ///< Never worse than the start, and the start itself on failure.
  Termination termination = Termination::failed;
};

/// Levenberg-Marquardt from `start`, by Ceres.
Minimum minimise(const LeastSquares& problem, const std::vector<double>& start,
                 const Effort& effort);

/// The same steps without Ceres, for the hundreds of small trials of a search. Ceres's set-up and
/// its J'J, which is built for any processor, take ten times as long.
Minimum descend(const LeastSquares& problem, const std::vector<double>& start,
                const Effort& effort);

/// The covariance T (J'J + diag(ridge))^-1 T', row by row, of quantities whose derivatives by the
/// parameters are the rows of T = `transform`. Empty where the matrix to invert is not positive
/// definite or the result is not finite.
std::optional<std::vector<double>> propagated_covariance(const LeastSquares& problem,
                                                         const std::vector<double>& parameters,
                                                         const std::vector<double>& ridge,
                                                         const std::vector<double>& transform);

}  // namespace taplobe::fitting
