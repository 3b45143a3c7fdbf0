#pragma once

#include <array>

#include "stability/cut/edge_pieces.h"

namespace taplobe::exact {

template <typename Number>
using Matrix3 = std::array<std::array<Number, 3>, 3>;

/// Integrals of 1, cos phi, sin phi, cos 2 phi and sin 2 phi along an edge, under any one weight.
template <typename Number>
struct AngleIntegrals {
  Number one;
  Number cos1;
  Number sin1;
  Number cos2;
  Number sin2;
};

/// With these, the edge's matrix is n n^T, which is that of a damper along its normal.
inline constexpr Coefficients kUnitDamper{.kr_pa = 1};

/// The same integral of -g n^T (see EdgePiece): the force that pushes back for a unit of motion.
template <typename Number>
[[gnu::always_inline]] inline Matrix3<Number> edge_matrix(const EdgePiece& piece,
                                                          const Coefficients& k,
                                                          const AngleIntegrals<Number>& of) {
  const double up = piece.sin_kappa;
  const double out = piece.cos_kappa;
  const double inward = k.kr_pa * up + k.ka_pa * out;
  const double axial = k.ka_pa * up - k.kr_pa * out;
  const Number sin_sin = up / 2 * (of.one - of.cos2);
  const Number cos_cos = up / 2 * (of.one + of.cos2);
  const Number sin_cos = up / 2 * of.sin2;
  return {{{k.kt_pa * sin_cos + inward * sin_sin, k.kt_pa * cos_cos + inward * sin_cos,
            -out * (k.kt_pa * of.cos1 + inward * of.sin1)},
           {inward * sin_cos - k.kt_pa * sin_sin, inward * cos_cos - k.kt_pa * sin_cos,
            -out * (inward * of.cos1 - k.kt_pa * of.sin1)},
           {axial * up * of.sin1, axial * up * of.cos1, -axial * out * of.one}}};
}

}  // namespace taplobe::exact
