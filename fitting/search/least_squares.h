#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace taplobe::fitting {

/// A sum of squared residuals, as a function of some parameters.
struct LeastSquares {
  std::size_t residual_count = 0;

  /// Writes the residuals and, unless `jacobian` is null, their derivatives row by row. The
  /// Jacobian arrives filled with zeros.
  std::function<void(const double* parameters, double* residuals, double* jacobian)> evaluate;
};

struct Effort {
  int iterations = 0;
  double tolerance = 0;  ///< Stops once |change of the sum| <= tolerance * sum.
};

/// Levenberg-Marquardt from `parameters`, by Ceres. The result is never worse than the start.
std::vector<double> minimise(const LeastSquares& problem, std::vector<double> parameters,
                             const Effort& effort);

/// The covariance T (J'J + diag(ridge))^-1 T', row by row, of quantities whose derivatives by the
/// parameters are the rows of T = `transform`.
std::vector<double> propagated_covariance(const LeastSquares& problem,
                                          const std::vector<double>& parameters,
                                          const std::vector<double>& ridge,
                                          const std::vector<double>& transform);

}  // namespace taplobe::fitting
