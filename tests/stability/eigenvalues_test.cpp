// The hand-written eigenvalue code against Eigen's.

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>

#include <gtest/gtest.h>
#include <Eigen/Eigenvalues>

#include "stability/exact/eigenvalues/arnoldi.h"
#include "stability/frequency_domain/mean_force.h"
#include "tests/support/draw.h"

namespace taplobe {
namespace {

using Eigen::MatrixXcd;
using exact::kLanes;
using exact::Lanes;
using LaneMatrices = std::array<MatrixXcd, kLanes>;

Complex drawn_entry(test::Draw& draw, bool real) {
  return {draw.between(-1, 1), real ? 0 : draw.between(-1, 1)};
}

MatrixXcd drawn_matrix(test::Draw& draw, Eigen::Index size, bool real) {
  MatrixXcd matrix(size, size);
  std::ranges::generate_n(matrix.data(), matrix.size(), [&] { return drawn_entry(draw, real); });
  return matrix;
}

/// With a real, positive subdiagonal, as Arnoldi's method leaves it. Its norm is about one.
MatrixXcd drawn_hessenberg(test::Draw& draw, Eigen::Index size, bool real) {
  MatrixXcd matrix = drawn_matrix(draw, size, real).triangularView<Eigen::Upper>();
  for (Eigen::Index i = 1; i < size; ++i) {
    matrix(i, i - 1) = draw.between(0.3, 1.5);
  }
  return matrix / std::sqrt(static_cast<double>(size));
}

LaneMatrices in_each_lane(const std::function<MatrixXcd()>& make) {
  LaneMatrices matrices;
  std::ranges::generate(matrices, make);
  return matrices;
}

exact::Hessenberg packed(const LaneMatrices& matrices, double scale = 1) {
  exact::Hessenberg result;
  result.set_probe(exact::in_all_lanes(scale), exact::kUsualResidual);
  const Eigen::Index size = matrices[0].rows();
  for (Eigen::Index column = 0; column < size; ++column) {
    Lanes* entries = result.add_column();
    for (Eigen::Index row = 0; row <= column + 1; ++row) {
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        entries[row].set(lane, row < size ? matrices[lane](row, column) : 1);
      }
    }
  }
  return result;
}

Eigen::VectorXcd lane_of(const std::vector<Lanes>& values, std::size_t lane) {
  Eigen::VectorXcd result(std::ssize(values));
  std::ranges::transform(values, result.data(), [&](const Lanes& value) { return value.at(lane); });
  return result;
}

Eigen::VectorXcd by_eigen(const MatrixXcd& matrix) {
  const Eigen::ComplexEigenSolver<MatrixXcd> solver(matrix, false);
  EXPECT_EQ(solver.info(), Eigen::Success);
  return solver.eigenvalues();
}

/// Each expected value of at least `least` in size must have a found one of its own nearby.
void expect_found(Eigen::VectorXcd found, const Eigen::VectorXcd& expected, double tolerance,
                  double least = 0) {
  ASSERT_TRUE(found.allFinite());
  for (const Complex value : expected) {
    if (std::abs(value) >= least) {
      Eigen::Index nearest = 0;
      ASSERT_LT((found.array() - value).abs().minCoeff(&nearest), tolerance) << value;
      found[nearest] = std::numeric_limits<double>::max();
    }
  }
}

void expect_same_spectra(const LaneMatrices& matrices, double tolerance, double scale = 1) {
  exact::Hessenberg ours = packed(matrices, scale);
  ASSERT_TRUE(ours.find_eigenvalues());
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    expect_found(lane_of(ours.eigenvalues(), lane), by_eigen(matrices[lane]), tolerance * scale);
  }
}

/// The largest of each lane's values.
Lanes largest_of(const std::vector<Lanes>& values) {
  Lanes largest;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const auto size = [&](const Lanes& value) { return std::abs(value.at(lane)); };
    largest.set(lane, std::ranges::max_element(values, {}, size)->at(lane));
  }
  return largest;
}

void expect_eigenvectors(const LaneMatrices& matrices, const Lanes& values,
                         const std::vector<Lanes>& vectors, double tolerance) {
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const Eigen::VectorXcd vector = lane_of(vectors, lane);
    EXPECT_LT((matrices[lane].lazyProduct(vector) - values.at(lane) * vector).norm(),
              tolerance * vector.norm());
  }
}

bool solve_by_arnoldi(exact::Arnoldi& arnoldi, const LaneMatrices& matrices, double probe) {
  const auto size = static_cast<std::size_t>(matrices[0].rows());
  const auto map = [&](const Lanes* in, Lanes* out) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const Eigen::VectorXcd image = matrices[lane].lazyProduct(lane_of({in, in + size}, lane));
      for (std::size_t i = 0; i < size; ++i) {
        out[i].set(lane, image[static_cast<Eigen::Index>(i)]);
      }
    }
  };
  return arnoldi.solve(size, map, exact::in_all_lanes(probe));
}

TEST(Hessenberg, EigenvaluesMatchEigensForRealAndComplexMatricesOfAnyScale) {
  test::Draw draw(1);
  for (const bool real : {false, true}) {
    for (const Eigen::Index size : {1, 2, 3, 7, 20}) {
      for (const double scale : {1e-9, 1.0, 1e9}) {
        SCOPED_TRACE(testing::Message() << size << " rows, scale " << scale << ", real " << real);
        expect_same_spectra(
            in_each_lane([&]() -> MatrixXcd { return scale * drawn_hessenberg(draw, size, real); }),
            1e-6, scale);
      }
    }
  }
}

TEST(Hessenberg, ACyclicShiftWhoseEigenvaluesAreAllOfOneSizeConverges) {
  for (const Eigen::Index size : {2, 3, 4, 9}) {
    MatrixXcd shift = MatrixXcd::Zero(size, size);
    shift.diagonal(-1).setOnes();
    shift(0, size - 1) = 1;
    expect_same_spectra(in_each_lane([&] { return shift; }), 1e-6);
  }
}

TEST(Hessenberg, ADefectiveOrNearlySplitLaneDoesNotSpoilTheOthers) {
  test::Draw draw(2);
  LaneMatrices matrices = in_each_lane([&] { return drawn_hessenberg(draw, 4, false); });
  matrices[0](2, 1) = 1e-70;
  matrices[1] = MatrixXcd::Identity(4, 4);
  matrices[1].diagonal(-1) << 1e-70, 1e-70, 1e-70;
  matrices[2] = MatrixXcd::Zero(4, 4);
  matrices[2].diagonal() << 0.5, 0.5, -0.25, 0;
  matrices[2].diagonal(-1).setOnes();
  expect_same_spectra(matrices, 1e-6);
}

TEST(Hessenberg, SaysSoWhenAnEntryIsNotANumber) {
  test::Draw draw(3);
  for (const Eigen::Index size : {1, 2, 5}) {
    LaneMatrices matrices = in_each_lane([&] { return drawn_hessenberg(draw, size, false); });
    matrices[3](0, 0) = NAN;
    EXPECT_FALSE(packed(matrices).find_eigenvalues()) << size;
  }
}

TEST(Hessenberg, EigenvectorsSatisfyTheirEquation) {
  test::Draw draw(4);
  const LaneMatrices matrices = in_each_lane([&] { return drawn_hessenberg(draw, 10, false); });
  exact::Hessenberg ours = packed(matrices);
  ASSERT_TRUE(ours.find_eigenvalues());
  const Lanes largest = largest_of(ours.eigenvalues());
  expect_eigenvectors(matrices, largest, ours.eigenvector(largest), 1e-6);
}

TEST(Hessenberg, SchurAndCohnsTestChangesWhereEigensSpectralRadiusIsOne) {
  test::Draw draw(5);
  for (Eigen::Index size = 1; size <= 24; ++size) {
    const MatrixXcd matrix = drawn_hessenberg(draw, size, true);
    const double radius = by_eigen(matrix).cwiseAbs().maxCoeff();
    for (const double wanted : {0.5, 0.9999, 1.0001, 2.0}) {
      const auto scaled = [&]() -> MatrixXcd { return wanted / radius * matrix; };
      EXPECT_EQ(packed(in_each_lane(scaled)).inside_unit_circle(), wanted < 1) << size;
    }
  }
}

TEST(Arnoldi, FindsEigensLargeEigenvaluesInFewerStepsThanTheSize) {
  test::Draw draw(6);
  exact::Arnoldi arnoldi;
  for (const bool real : {false, true}) {
    // The columns shrink, so the eigenvalues crowd toward zero as those of a delay equation do.
    const LaneMatrices matrices = in_each_lane([&] {
      MatrixXcd matrix = drawn_matrix(draw, 32, real);
      for (Eigen::Index column = 0; column < matrix.cols(); ++column) {
        matrix.col(column) *= 3 * std::pow(0.7, column);
      }
      return matrix;
    });
    ASSERT_TRUE(solve_by_arnoldi(arnoldi, matrices, 0.5));
    EXPECT_LT(arnoldi.eigenvalues().size(), 32U);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      expect_found(lane_of(arnoldi.eigenvalues(), lane), by_eigen(matrices[lane]), 1e-5, 0.5);
    }
    const Lanes largest = largest_of(arnoldi.eigenvalues());
    expect_eigenvectors(matrices, largest, arnoldi.eigenvectors(largest), 1e-5);
  }
}

TEST(Arnoldi, ALaneThatRunsOutOfDirectionsInventsNoEigenvalue) {
  test::Draw draw(7);
  LaneMatrices matrices = in_each_lane([&] { return drawn_matrix(draw, 6, false); });
  matrices[0].setZero();
  matrices[1].rightCols(5).setZero();
  matrices[2].rightCols(3).setZero();
  exact::Arnoldi arnoldi;
  ASSERT_TRUE(solve_by_arnoldi(arnoldi, matrices, 0.1));
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    SCOPED_TRACE(lane);
    const Eigen::VectorXcd ours = lane_of(arnoldi.eigenvalues(), lane);
    const Eigen::VectorXcd eigens = by_eigen(matrices[lane]);
    expect_found(ours, eigens, 1e-6, 0.1);
    for (const Complex value : ours) {
      EXPECT_TRUE(std::abs(value) < 0.1 || (eigens.array() - value).abs().minCoeff() < 1e-6)
          << value;
    }
  }
}

TEST(LoopGains, MatchEigensEigenvaluesOfStiffnessTimesCompliance) {
  test::Draw draw(8);
  for (int trial = 0; trial < 200; ++trial) {
    const MatrixXcd k = 1e9 * drawn_matrix(draw, 2, true);
    MatrixXcd g = 1e-7 * drawn_matrix(draw, 2, trial % 2 == 0);
    // One direction may be a million times stiffer than the other.
    g.col(1) *= draw.log_between(1e-6, 1);
    const MeanForce force{{k(0, 0).real(), k(0, 1).real(), k(1, 0).real(), k(1, 1).real()}};
    const Eigenvalues ours = loop_gains(force, {g(0, 0), g(0, 1), g(1, 0), g(1, 1)});
    const MatrixXcd product = k.lazyProduct(g);
    expect_found(Eigen::Vector2cd(ours[0], ours[1]), by_eigen(product), 1e-12 * product.norm());
  }
}

TEST(LoopGains, TheQuadraticHoldsOnTheAxesAndForDoubleRoots) {
  const std::array<Complex, 6> roots{{0, 2, -2, {0, 3}, {0, -3}, {-1, 0.5}}};
  for (const Complex first : roots) {
    for (const Complex second : roots) {
      const Eigenvalues ours = eigenvalues(first + second, first * second);
      expect_found(Eigen::Vector2cd(ours[0], ours[1]), Eigen::Vector2cd(first, second), 1e-14);
    }
  }
}

}  // namespace
}  // namespace taplobe
