#pragma once

#include <complex>
#include <cstddef>
#include <functional>
#include <vector>

#include "stability/exact/lanes.h"

namespace taplobe::exact {

/// The large eigenvalues of one linear map in each lane, by Arnoldi's method. Keeps its memory from
/// one problem to the next.
class Arnoldi {
 public:
  using Map = std::function<void(const Lanes* in, Lanes* out)>;

  /// Takes steps until (probe - map) x = start could be solved in the Krylov space. Eigenvalues
  /// near the probe, or beyond it, are then found; those well inside it are rough or missing.
  /// False if that takes more steps or memory than allowed.
  bool solve(std::size_t size, const Map& map, const Lanes& probe);

  const std::vector<Lanes>& eigenvalues() const { return eigenvalues_; }

  /// The one of a lane's eigenvalues that is closest to `value`.
  std::complex<double> nearest(std::size_t lane, std::complex<double> value) const;

  /// The eigenvectors, of any length, for one of eigenvalues() in each lane.
  std::vector<Lanes> eigenvectors(const Lanes& eigenvalue) const;

  /// Lane operations spent since construction, roughly.
  double work() const { return work_; }

 private:
  std::size_t size_ = 0;
  std::vector<Lanes> basis_;       ///< Vector after vector.
  std::vector<Lanes> hessenberg_;  ///< Column after column; column k has k + 2 entries.
  std::vector<Lanes> scratch_;
  std::vector<Lanes> eigenvalues_;
  double work_ = 0;
};

}  // namespace taplobe::exact
