#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <vector>

namespace taplobe::exact {

inline constexpr std::size_t kMaxOrder = 16;

/// The polynomials of degree below `order` on [0, 1], known by their values at the Gauss nodes.
/// l_i is the one that is 1 at node i and 0 at the others; P_k is Legendre's, shifted to [0, 1].
struct GaussRule {
  std::size_t order = 0;
  std::vector<double> nodes;
  std::vector<double> weights;
  std::vector<double> expansion;   ///< [i][k] = (2k + 1) P_k(node i), for k < order.
  std::vector<double> derivative;  ///< [i][j] = l_j'(node i).

  /// [k][i][j], for k < 2 order. Summed with the moments g_k = integral of g P_k of a kernel, it
  /// gives the mean of (integral from 0 to t of g(t - s) l_j(s) ds) under the weight l_i(t).
  std::vector<double> convolution;

  /// Every l_i(t).
  std::array<double, kMaxOrder> interpolate(double t) const;
};

/// Built at first use. The order is from 1 to kMaxOrder.
const GaussRule& gauss_rule(std::size_t order);

using Moments = std::array<std::complex<double>, 2 * kMaxOrder>;

/// The integrals over [0, 1] of exp(z t) P_k(t), for k < count and Re z <= 0.
Moments exponential_moments(std::complex<double> z, std::size_t count);

}  // namespace taplobe::exact
