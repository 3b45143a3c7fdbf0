#include "stability/cut/revolution_mean.h"

#include <cmath>

namespace taplobe {

RevolutionMean revolution_mean(std::span<const EdgePiece> pieces, int teeth,
                               double feed_per_tooth_m) {
  RevolutionMean mean;
  for (const EdgePiece& piece : pieces) {
    // The integrals over the arc of 1, sin, cos, sin^2 and sin cos.
    const auto [from, to] = piece.engagement;
    const double arc = to - from;
    const double of_sin = std::cos(from) - std::cos(to);
    const double of_cos = std::sin(to) - std::sin(from);
    const double of_sin_sin = arc / 2 - (std::sin(2 * to) - std::sin(2 * from)) / 4;
    const double of_sin_cos = (std::cos(2 * from) - std::cos(2 * to)) / 4;

    // Each force per length is `cut` sin phi + `edge`; outward is along (sin phi, cos phi, 0).
    const Coefficients& k = piece.coefficients;
    const double chip_m = feed_per_tooth_m * piece.sin_kappa;
    const double along_cut = chip_m * k.kt_pa;
    const double outward_cut = -chip_m * (k.kr_pa * piece.sin_kappa + k.ka_pa * piece.cos_kappa);
    const double outward_edge = -k.kre_n_per_m * piece.sin_kappa - k.kae_n_per_m * piece.cos_kappa;
    const double up_cut = chip_m * (k.kr_pa * piece.cos_kappa - k.ka_pa * piece.sin_kappa);
    const double up_edge = k.kre_n_per_m * piece.cos_kappa - k.kae_n_per_m * piece.sin_kappa;

    const double weight_m = teeth * piece.length_m / kTwoPi;
    mean.force_n[0] += weight_m * (-along_cut * of_sin_cos - k.kte_n_per_m * of_cos +
                                   outward_cut * of_sin_sin + outward_edge * of_sin);
    mean.force_n[1] += weight_m * (along_cut * of_sin_sin + k.kte_n_per_m * of_sin +
                                   outward_cut * of_sin_cos + outward_edge * of_cos);
    mean.force_n[2] += weight_m * (up_cut * of_sin + up_edge * arc);
    mean.torque_nm += weight_m * piece.radius_m * (along_cut * of_sin + k.kte_n_per_m * arc);
    mean.section_m2 += piece.length_m * piece.sin_kappa * piece.radius_m * of_sin;
  }
  return mean;
}

}  // namespace taplobe
