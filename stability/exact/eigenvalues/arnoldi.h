#pragma once

#include <complex>
#include <cstddef>
#include <functional>
#include <vector>

#include "stability/exact/eigenvalues/hessenberg.h"

namespace taplobe::exact {

/// A unit vector of fixed pseudo-random numbers: no eigenvector is missing from it, and runs
/// repeat.
std::vector<double> irregular_start(std::size_t size);

/// The large eigenvalues of one linear map in each lane, by Arnoldi's method. Keeps its memory from
/// one problem to the next.
class Arnoldi {
 public:
  using Map = std::function<void(const Lanes* in, Lanes* out)>;

  /// Takes steps until (probe - map) x = start could be solved in the Krylov space. Eigenvalues
  /// near the probe, or beyond it, are then found; those well inside it are rough or missing.
  /// False if that takes more steps or memory than allowed.
  bool solve(std::size_t size, const Map& map, const Lanes& probe);

  const std::vector<Lanes>& eigenvalues() const { return projection_.eigenvalues(); }

  /// The one of a lane's eigenvalues that is closest to `value`.
  std::complex<double> nearest(std::size_t lane, std::complex<double> value) const {
    return projection_.nearest(lane, value);
  }

  /// The eigenvectors, of any length, for one of eigenvalues() in each lane.
  std::vector<Lanes> eigenvectors(const Lanes& eigenvalue) const;

  /// Lends the memory to another solver; eigenvalues() and eigenvectors() then mean nothing.
  Hessenberg& room() { return projection_; }

  /// Lane operations spent since construction, roughly.
  double work() const { return work_; }

 private:
  std::vector<double> start_;
  std::vector<Lanes> basis_;  ///< Vector after vector.
  Hessenberg projection_;
  double work_ = 0;
};

}  // namespace taplobe::exact
