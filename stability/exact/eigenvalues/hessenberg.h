#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <vector>

#include "stability/exact/eigenvalues/lanes.h"

namespace taplobe::exact {

/// A residual that leaves the eigenvalues well within the error of the mesh.
inline constexpr double kUsualResidual = 1e-6;

/// A linear map in each lane, projected on the orthonormal basis that Arnoldi's method builds.
class Hessenberg {
 public:
  void clear();
  std::size_t steps() const { return steps_; }

  /// Room for the next column, to be filled: one entry more than there are then steps, of which the
  /// last is real and above zero.
  Lanes* add_column();

  /// `residual` is that of the solve, relative to the start.
  void set_probe(const Lanes& probe, double residual);

  /// Whether (probe - map) x = start can be solved in the basis, in every lane. Eigenvalues near
  /// the probe, or beyond it, are then found; those well inside it are rough or missing.
  bool solves_at_probe();

  /// For a real map: Schur and Cohn's test on the first lane's characteristic polynomial, which is
  /// far quicker than the eigenvalues. Rounding can make it false where many of them cluster.
  bool inside_unit_circle() const;

  /// False if the QR algorithm does not converge, or an entry is not a number.
  bool find_eigenvalues();
  const std::vector<Lanes>& eigenvalues() const { return eigenvalues_; }

  /// The one of a lane's eigenvalues that is closest to `value`.
  std::complex<double> nearest(std::size_t lane, std::complex<double> value) const;

  /// The weights of the basis vectors, for one of eigenvalues() in each lane.
  std::vector<Lanes> eigenvector(const Lanes& eigenvalue) const;

 private:
  Lanes probe_;
  double residual_ = 0;
  std::size_t steps_ = 0;
  std::size_t known_ = 0;       ///< Steps that `polynomials_` and `solved_` cover.
  std::vector<Lanes> columns_;  ///< Column k has k + 2 entries.
  std::vector<Lanes> polynomials_;
  std::array<bool, kLanes> solved_{};
  std::vector<Lanes> scratch_;
  std::vector<Lanes> eigenvalues_;
};

}  // namespace taplobe::exact
