#include "stability/exact/collocation/legendre.h"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "base/direction.h"

namespace taplobe::exact {
namespace {

/// P_0(t) to P_degree(t).
std::vector<double> legendre(std::size_t degree, double t) {
  const double x = 2 * t - 1;
  std::vector<double> p(degree + 2, 1.0);
  p[1] = x;
  for (std::size_t k = 1; k < degree; ++k) {
    const auto n = static_cast<double>(k);
    p[k + 1] = ((2 * n + 1) * x * p[k] - n * p[k - 1]) / (n + 1);
  }
  return p;
}

/// Nodes and weights alone, by Newton's method on P_order.
GaussRule quadrature(std::size_t order) {
  GaussRule rule{.order = order};
  const auto n = static_cast<double>(order);
  for (std::size_t i = 0; i < order; ++i) {
    double t = (1 - std::cos(kPi * (static_cast<double>(i) + 0.75) / (n + 0.5))) / 2;
    double slope = 0;
    for (int iteration = 0; iteration < 6; ++iteration) {
      const std::vector<double> p = legendre(order, t);
      slope = n * (p[order - 1] - (2 * t - 1) * p[order]) / (2 * t * (1 - t));
      t -= p[order] / slope;
    }
    rule.nodes.push_back(t);
    rule.weights.push_back(1 / (t * (1 - t) * slope * slope));
  }
  return rule;
}

std::vector<double> derivative_matrix(const GaussRule& rule) {
  const std::size_t n = rule.order;
  std::vector<double> products(n, 1.0);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      products[i] *= i == j ? 1 : rule.nodes[i] - rule.nodes[j];
    }
  }
  std::vector<double> matrix(n * n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      if (i != j) {
        matrix[i * n + j] = products[i] / (products[j] * (rule.nodes[i] - rule.nodes[j]));
        matrix[i * n + i] -= matrix[i * n + j];
      }
    }
  }
  return matrix;
}

/// The overlap of l_i with l_j shifted by a lag is a polynomial in the lag, of degree below twice
/// the order. These are its Legendre coefficients, divided by weight i.
std::vector<double> convolution_table(const GaussRule& rule) {
  const std::size_t n = rule.order;
  const GaussRule lags = quadrature(2 * n);
  std::vector<double> table(2 * n * n * n);
  for (std::size_t q = 0; q < lags.order; ++q) {
    const double lag = lags.nodes[q];
    std::vector<double> overlap(n * n);
    for (std::size_t r = 0; r < n; ++r) {
      const double s = (1 - lag) * rule.nodes[r];
      const auto late = rule.interpolate(s + lag);
      const auto early = rule.interpolate(s);
      for (std::size_t i = 0; i < n; ++i) {
        const double weight = (1 - lag) * rule.weights[r] / rule.weights[i] * late[i];
        for (std::size_t j = 0; j < n; ++j) {
          overlap[i * n + j] += weight * early[j];
        }
      }
    }
    const std::vector<double> p = legendre(2 * n, lag);
    for (std::size_t k = 0; k < 2 * n; ++k) {
      const double weight = static_cast<double>(2 * k + 1) * lags.weights[q] * p[k];
      for (std::size_t entry = 0; entry < n * n; ++entry) {
        table[k * n * n + entry] += weight * overlap[entry];
      }
    }
  }
  return table;
}

GaussRule full_rule(std::size_t order) {
  GaussRule rule = quadrature(order);
  for (const double node : rule.nodes) {
    const std::vector<double> p = legendre(order, node);
    for (std::size_t k = 0; k < order; ++k) {
      rule.expansion.push_back(static_cast<double>(2 * k + 1) * p[k]);
    }
  }
  rule.derivative = derivative_matrix(rule);
  rule.convolution = convolution_table(rule);
  return rule;
}

}  // namespace

std::array<double, kMaxOrder> GaussRule::interpolate(double t) const {
  // The barycentric formula, whose weights at Gauss nodes are +-sqrt(t (1 - t) w).
  std::array<double, kMaxOrder> values{};
  double sum = 0;
  for (std::size_t i = 0; i < order; ++i) {
    const double weight = std::sqrt(nodes[i] * (1 - nodes[i]) * weights[i]);
    values[i] = (i % 2 == 0 ? weight : -weight) / (t - nodes[i] + 1e-100);
    sum += values[i];
  }
  for (double& value : values) {
    value /= sum;
  }
  return values;
}

const GaussRule& gauss_rule(std::size_t order) {
  static std::array<GaussRule, kMaxOrder + 1> rules;
  static std::array<std::once_flag, kMaxOrder + 1> built;
  std::call_once(built[order], [order] { rules[order] = full_rule(order); });
  return rules[order];
}

Moments exponential_moments(std::complex<double> z, std::size_t count) {
  // They are modified spherical Bessel functions: m[k-1] - m[k+1] = (2k + 1) (2 / z) m[k].
  constexpr double kUpwardStable = 100;
  constexpr double kLarge = 1e60;
  const std::complex<double> step = 2.0 / z;
  const double turning_point = std::sqrt(std::norm(z)) / 2;
  Moments moments{};
  if (turning_point > kUpwardStable) {
    const std::complex<double> end = std::exp(z);
    moments[0] = (end - 1.0) / z;
    moments[1] = (end + 1.0) / z - step * moments[0];
    for (std::size_t k = 1; k + 1 < count; ++k) {
      moments[k + 1] = moments[k - 1] - static_cast<double>(2 * k + 1) * step * moments[k];
    }
    return moments;
  }

  // Miller's downward recurrence, scaled so that the series for exp(z t) is 1 at t = 0.
  const auto top = static_cast<std::size_t>(turning_point + 5 * std::sqrt(turning_point) + 8);
  std::complex<double> above = 0;
  std::complex<double> current = 1;
  std::complex<double> at_zero = 0;
  for (std::size_t k = std::max(top, count) + 1; k-- > 0;) {
    if (std::norm(current) > kLarge * kLarge) {
      for (std::complex<double>& moment : moments) {
        moment /= kLarge;
      }
      above /= kLarge;
      current /= kLarge;
      at_zero /= kLarge;
    }
    if (k < count) {
      moments[k] = current;
    }
    const auto odd = static_cast<double>(2 * k + 1);
    at_zero += (k % 2 == 0 ? odd : -odd) * current;
    const std::complex<double> below = above + (odd * step) * current;
    above = current;
    current = below;
  }
  const std::complex<double> scale = 1.0 / at_zero;
  for (std::size_t k = 0; k < count; ++k) {
    moments[k] *= scale;
  }
  return moments;
}

}  // namespace taplobe::exact
