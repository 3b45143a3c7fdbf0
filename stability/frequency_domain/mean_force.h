#pragma once

#include <array>

#include "stability/cut/cut.h"
#include "stability/frequency_domain/compliance.h"

namespace taplobe {

/// A real 2 x 2 matrix in machine axes.
struct PlaneMatrix {
  double xx = 0;
  double xy = 0;
  double yx = 0;
  double yy = 0;

  double determinant() const { return xx * yy - xy * yx; }

  /// v' M v
  double along(const Direction& v) const {
    return v.x * (xx * v.x + xy * v.y) + v.y * (yx * v.x + yy * v.y);
  }
};

/// The steady part of a cut's response to vibration q. At depth b the force on the tool is
///   -b K (q(t) - overlap q(t - T)) - b (C / V) D dq/dt.
/// In turning K = ks f n' and D = n n', with n the surface normal and f the force's direction. In
/// milling both are the sums over the teeth of those, averaged over a revolution.
struct MeanForce {
  PlaneMatrix stiffness_pa;  ///< K
  PlaneMatrix damper;        ///< D
  double overlap = 1;
  bool rank_one = false;  ///< Turning: K G and D G share one eigenvalue that is not zero.
};

/// The part of SpaceForce in the plane, which is all that counts where is_plane_problem().
MeanForce mean_force(const Cut& cut);

/// From the cutting force's direction to the surface normal.
Axes cutting_axes(const TurningCut& cut);

/// The eigenvalues of a 2 x 2 matrix, in no set order.
using Eigenvalues = std::array<Complex, 2>;

/// The roots of x^2 - trace x + determinant.
Eigenvalues eigenvalues(Complex trace, Complex determinant);

/// `values` in the order that best continues `neighbour`.
Eigenvalues in_order_of(const Eigenvalues& neighbour, const Eigenvalues& values);
std::array<Complex, 3> in_order_of(const std::array<Complex, 3>& neighbour,
                                   const std::array<Complex, 3>& values);

inline Complex trace_of_product(const PlaneMatrix& m, const ComplianceMatrix& g) {
  return m.xx * g.xx + m.xy * g.yx + m.yx * g.xy + m.yy * g.yy;
}

inline Complex determinant(const ComplianceMatrix& g) { return g.xx * g.yy - g.xy * g.yx; }

/// The eigenvalues of K G, in 1/m. In turning they are ks G and zero.
Eigenvalues loop_gains(const MeanForce& force, const ComplianceMatrix& compliance);

/// |z|, without the guards against overflow that make std::abs slow.
inline double magnitude(Complex z) { return std::sqrt(z.real() * z.real() + z.imag() * z.imag()); }

}  // namespace taplobe
