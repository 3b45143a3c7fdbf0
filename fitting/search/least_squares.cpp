#include "fitting/search/least_squares.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <memory>
#include <mutex>

#include <ceres/cost_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>
#include <glog/logging.h>
#include <Eigen/Cholesky>

#include "base/vectorised.h"

namespace taplobe::fitting {
namespace {

using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

constexpr double kFirstRadius = 300;  // The first step adds 1/300 of J'J's diagonal to it.
constexpr double kLeastStep = 1e-10;  // Of the parameters' length.

constexpr std::size_t kDown = 4;
constexpr std::size_t kAcross = 4;

/// The lower triangle of A'A, in blocks that fill the registers. A has `width` columns, a multiple
/// of the blocks' sides.
TAPLOBE_VECTORISED void lower_gram(const double* columns, std::size_t length, std::size_t width,
                                   double* gram) {
  for (std::size_t j = 0; j < width; j += kAcross) {
    for (std::size_t i = j; i < width; i += kDown) {
      const double* down = columns + i * length;
      const double* across = columns + j * length;
      std::array<double, kDown * kAcross> sums{};
      for (std::size_t k = 0; k < length; ++k) {
#pragma GCC unroll 16
        for (std::size_t n = 0; n < sums.size(); ++n) {
          sums[n] += down[n % kDown * length + k] * across[n / kDown * length + k];
        }
      }
#pragma GCC unroll 16
      for (std::size_t n = 0; n < sums.size(); ++n) {
        gram[(j + n / kDown) * width + i + n % kDown] = sums[n];
      }
    }
  }
}

/// The lower triangle of [J r]'[J r], which holds J'J, the gradient's half and the sum. Zeros
/// may follow it.
Eigen::MatrixXd normal_equations(const LeastSquares& problem, const double* parameters,
                                 Eigen::Index size, std::vector<double>& room) {
  constexpr std::size_t kCacheLine = 64;
  const std::size_t length = problem.residual_count;
  const std::size_t width = (static_cast<std::size_t>(size) / kDown + 1) * kDown;
  room.assign(length * width + kCacheLine / sizeof(double), 0.0);
  void* start = room.data();
  std::size_t bytes = room.size() * sizeof(double);
  auto* columns = static_cast<double*>(std::align(kCacheLine, 1, start, bytes));
  problem.evaluate(parameters, columns + length * static_cast<std::size_t>(size), columns);
  Eigen::MatrixXd gram =
      Eigen::MatrixXd::Zero(static_cast<Eigen::Index>(width), static_cast<Eigen::Index>(width));
  lower_gram(columns, length, width, gram.data());
  return gram;
}

class Cost final : public ceres::CostFunction {
 public:
  Cost(const LeastSquares& problem, std::size_t parameter_count) : problem_(problem) {
    set_num_residuals(static_cast<int>(problem.residual_count));
    mutable_parameter_block_sizes()->push_back(static_cast<int>(parameter_count));
  }

  bool Evaluate(const double* const* parameters, double* residuals,
                double** jacobians) const override {
    if (jacobians == nullptr || jacobians[0] == nullptr) {
      problem_.evaluate(parameters[0], residuals, nullptr);
    } else {
      Eigen::MatrixXd jacobian = Eigen::MatrixXd::Zero(num_residuals(), parameter_block_sizes()[0]);
      problem_.evaluate(parameters[0], residuals, jacobian.data());
      Eigen::Map<RowMatrix>(jacobians[0], jacobian.rows(), jacobian.cols()) = jacobian;
    }
    return std::all_of(residuals, residuals + problem_.residual_count,
                       [](double value) { return std::isfinite(value); });
  }

 private:
  const LeastSquares& problem_;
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
  options.parameter_tolerance = kLeastStep;
  options.initial_trust_region_radius = kFirstRadius;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &whole, &summary);
  if (!summary.IsSolutionUsable()) {
    return {start, Termination::failed};
  }
  return {std::move(parameters), summary.termination_type == ceres::CONVERGENCE
                                     ? Termination::converged
                                     : Termination::unfinished};
}

Minimum descend(const LeastSquares& problem, const std::vector<double>& start,
                const Effort& effort) {
  constexpr double kLeastDiagonal = 1e-6;
  constexpr double kLeastSuccess = 1e-3;  // Of the fall that was expected.
  const Eigen::Index size = std::ssize(start);
  Minimum minimum{start, Termination::unfinished};
  Eigen::Map<Eigen::VectorXd> at(minimum.parameters.data(), size);
  thread_local std::vector<double> room;
  Eigen::VectorXd residuals(problem.residual_count);
  Eigen::MatrixXd gram;
  Eigen::MatrixXd damped;
  double radius = kFirstRadius;
  double shrinking = 2;
  bool moved = true;
  for (int iteration = 0; iteration < effort.iterations; ++iteration) {
    if (moved) {
      gram = normal_equations(problem, at.data(), size, room);
      if (!gram.diagonal().allFinite()) {
        return {start, Termination::failed};
      }
    }
    const double sum = gram(size, size);
    const Eigen::VectorXd slope = gram.row(size).head(size);
    const Eigen::VectorXd damping = gram.diagonal().head(size).cwiseMax(kLeastDiagonal) / radius;
    damped = gram.topLeftCorner(size, size);
    damped.diagonal() += damping;
    const Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>> factors(damped);
    const Eigen::VectorXd step = factors.solve(-slope);
    const Eigen::VectorXd next = at + step;
    double fall = -std::numeric_limits<double>::infinity();
    if (factors.info() == Eigen::Success) {
      problem.evaluate(next.data(), residuals.data(), nullptr);
      fall = sum - residuals.squaredNorm();
    }
    const double success = fall / step.dot(damping.cwiseProduct(step) - slope);
    moved = fall > 0 && success > kLeastSuccess;
    if (moved) {
      at = next;
    }
    if (std::abs(fall) <= effort.tolerance * sum || step.norm() <= kLeastStep * at.norm()) {
      minimum.termination = Termination::converged;
      break;
    }
    // Nielsen's rule.
    radius /= moved ? std::max(1.0 / 3, 1 - std::pow(2 * success - 1, 3)) : shrinking;
    shrinking = moved ? 2 : 2 * shrinking;
  }
  return minimum;
}

std::optional<std::vector<double>> propagated_covariance(const LeastSquares& problem,
                                                         const std::vector<double>& parameters,
                                                         const std::vector<double>& ridge,
                                                         const std::vector<double>& transform) {
  const Eigen::Index size = std::ssize(parameters);
  std::vector<double> room;
  Eigen::MatrixXd normal =
      normal_equations(problem, parameters.data(), size, room).topLeftCorner(size, size);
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
