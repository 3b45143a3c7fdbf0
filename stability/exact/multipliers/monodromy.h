#pragma once

#include <memory>
#include <vector>

#include "stability/cut/limit.h"
#include "stability/exact/collocation/loop.h"

namespace taplobe::exact {

/// The real map that carries a cut of one depth a period forward. Its eigenvalues are the Floquet
/// multipliers. It refers to the plane and the loop, and works in `room`.
class Monodromy {
 public:
  enum class Wanted {
    largest,     ///< The largest multiplier, however small.
    shapes,      ///< The large ones, with eigenvectors good enough to be multiplied with left ones.
    near_circle  ///< Those near or outside the unit circle; smaller ones come out rough.
  };

  Monodromy(const Plane& plane, const Loop& loop, double depth_m, Hessenberg& room);
  ~Monodromy();

  /// Whether all multipliers are found to lie inside the unit circle.
  bool surely_stable();

  /// False if that takes more steps or memory than allowed.
  bool find_multipliers(Wanted wanted);

  /// Those with Im >= 0, largest first.
  const std::vector<Complex>& multipliers() const { return multipliers_; }

  /// The motion at the nodes, for one of multipliers() in each lane.
  std::vector<Lanes> motion(const Lanes& multiplier) const;

  // Of the largest multiplier:
  double ln_growth() const;
  double chatter_hz() const;

 private:
  class Krylov;

  const Plane& plane_;
  const Loop& loop_;
  std::unique_ptr<Krylov> krylov_;
  std::vector<Complex> multipliers_;
};

Instability kind_of(Complex multiplier);

}  // namespace taplobe::exact
