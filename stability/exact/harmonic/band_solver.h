#pragma once

#include <vector>

#include "stability/exact/harmonic/band_elimination.h"
#include "stability/exact/harmonic/line_algebra.h"

namespace taplobe::exact {

/// The system of terms.h less `shift` on a skyline's lines, factored; on all others it is
/// the identity.
class BandSolver {
 public:
  void factor(std::size_t dimension, Skyline skyline, const EdgeHarmonics& harmonics,
              const LineResponses& responses, Complex shift);

  /// Replace b by the x of A x = b, and of x^T A = b^T.
  void solve(LineVector& vector) const;
  void solve_transposed(LineVector& vector) const;

  struct Factors {
    Skyline skyline;
    std::vector<Split<double>> lower;  ///< Rows of width + 1 blocks.
    std::vector<Split<double>> upper;
  };

 private:
  void solve(LineVector& vector, bool transposed) const;

  std::size_t dimension_ = 0;
  Factors factors_;
  std::vector<Split<double>> harmonics_;
  std::vector<Split<double>> responses_;
  mutable std::vector<Split<double>> gathered_;
};

}  // namespace taplobe::exact
