#include "fitting/search/least_squares.h"

#include <algorithm>
#include <cmath>
#include <mutex>

#include <ceres/cost_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>
#include <glog/logging.h>
#include <Eigen/Cholesky>

namespace taplobe::fitting {
namespace {

using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

class Cost final : public ceres::CostFunction {
 public:
  Cost(const LeastSquares& problem, std::size_t parameter_count)
      : problem_(problem), parameter_count_(parameter_count) {
    set_num_residuals(static_cast<int>(problem.residual_count));
    mutable_parameter_block_sizes()->push_back(static_cast<int>(parameter_count));
  }

  bool Evaluate(const double* const* parameters, double* residuals,
                double** jacobians) const override {
    double* jacobian = jacobians == nullptr ? nullptr : jacobians[0];
    if (jacobian != nullptr) {
      std::fill_n(jacobian, problem_.residual_count * parameter_count_, 0.0);
    }
    problem_.evaluate(parameters[0], residuals, jacobian);
    return std::all_of(residuals, residuals + problem_.residual_count,
                       [](double value) { return std::isfinite(value); });
  }

 private:
  const LeastSquares& problem_;
  std::size_t parameter_count_;
};

}  // namespace

Minimum minimise(const LeastSquares& problem, const std::vector<double>& start,
                 const Effort& effort) {
  // Ceres logs a rejected step as a warning even when told to be silent.
  static std::once_flag silenced;
  std::call_once(silenced, [] { FLAGS_minloglevel = google::GLOG_FATAL; });
  if (start.empty()) {
    return {start, Termination::converged};
  }
  std::vector<double> parameters = start;
  Cost cost(problem, parameters.size());
  ceres::Problem::Options ownership;
  ownership.cost_function_ownership = ceres::DO_NOT_TAKE_OWNERSHIP;
  ceres::Problem whole(ownership);
  whole.AddResidualBlock(&cost, nullptr, parameters.data());

  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_NORMAL_CHOLESKY;
  options.logging_type = ceres::SILENT;
  options.max_num_iterations = effort.iterations;
  options.function_tolerance = effort.tolerance;
  options.parameter_tolerance = 1e-10;
  options.initial_trust_region_radius = 300;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &whole, &summary);
  if (!summary.IsSolutionUsable()) {
    return {start, Termination::failed};
  }
  return {std::move(parameters), summary.termination_type == ceres::CONVERGENCE
                                     ? Termination::converged
                                     : Termination::unfinished};
}

std::optional<std::vector<double>> propagated_covariance(const LeastSquares& problem,
                                                         const std::vector<double>& parameters,
                                                         const std::vector<double>& ridge,
                                                         const std::vector<double>& transform) {
  const Eigen::Index size = std::ssize(parameters);
  std::vector<double> residuals(problem.residual_count);
  RowMatrix jacobian = RowMatrix::Zero(std::ssize(residuals), size);
  problem.evaluate(parameters.data(), residuals.data(), jacobian.data());
  Eigen::MatrixXd normal = jacobian.transpose() * jacobian;
  // The small factor keeps the matrix positive definite in spite of rounding.
  normal.diagonal() =
      (1 + 1e-12) * normal.diagonal() + Eigen::Map<const Eigen::VectorXd>(ridge.data(), size);

  Eigen::MatrixXd root =
      Eigen::Map<const Eigen::MatrixXd>(transform.data(), size, std::ssize(transform) / size);
  const Eigen::LLT<Eigen::MatrixXd> factors(normal);
  // The factorisation reports success on a matrix that holds an infinity or a NaN.
  if (!normal.allFinite() || factors.info() != Eigen::Success) {
    return std::nullopt;
  }
  factors.matrixL().solveInPlace(root);
  const Eigen::MatrixXd covariance = root.transpose() * root;
  if (!covariance.allFinite()) {
    return std::nullopt;
  }
  return std::vector(covariance.data(), covariance.data() + covariance.size());
}

}  // namespace taplobe::fitting
