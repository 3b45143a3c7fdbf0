#include "fitting/search/estimate.h"

#include <algorithm>

namespace taplobe::fitting {

Term term_of(const Mode& mode, const FrfSet& set) {
  Term term{mode.omega_rad_per_s(), mode.damping_ratio, set.components(mode.direction)};
  for (double& part : term.shape) {
    part /= std::sqrt(mode.stiffness_n_per_m * set.peak_m_per_n);
  }
  return term;
}

Mode mode_of(const Term& term, const FrfSet& set) {
  const double flexibility = inner(term.shape, term.shape);
  const Direction v = set.direction(term.shape);
  const double length = std::copysign(std::sqrt(flexibility), v.x + v.y != 0 ? v.x + v.y : v.z);
  // Adding zero turns -0 into 0.
  return {.frequency_hz = term.omega / kTwoPi,
          .damping_ratio = term.zeta,
          .stiffness_n_per_m = 1 / (flexibility * set.peak_m_per_n),
          .direction = {v.x / length + 0.0, v.y / length + 0.0, v.z / length + 0.0},
          .body = set.body,
          .residual = is_residual(set, term)};
}

Complex sum_of(const std::vector<Term>& terms, const Curve& curve, double omega) {
  Complex sum;
  for (const Term& term : terms) {
    sum += curve.factor(term.shape) * term.response(curve.laplace(omega));
  }
  return sum;
}

PerLine<Complex> residuals_of(const FrfSet& set, const Estimate& estimate) {
  PerLine<Complex> all;
  for (std::size_t c = 0; c < set.curves.size(); ++c) {
    const Curve& curve = set.curves[c];
    std::vector<Complex>& residuals = all.emplace_back(curve.value);
    for (std::size_t k = 0; k < residuals.size() && !estimate.phase_errors.empty(); ++k) {
      residuals[k] *= estimate.phase_errors[c].correction(curve.laplace(curve.omega[k]));
    }
    // The search's innermost loop: Term::response() multiplied out, with one division a line.
    for (const Term& term : estimate.terms) {
      const double sigma = curve.window_decay_per_s;
      const double residue = curve.factor(term.shape) * term.omega * term.omega;
      const double spring = term.omega * term.omega + (2 * term.zeta * term.omega + sigma) * sigma;
      const double damper = 2 * (term.zeta * term.omega + sigma);
      for (std::size_t k = 0; k < residuals.size(); ++k) {
        const double real = spring - curve.omega[k] * curve.omega[k];
        const double imag = damper * curve.omega[k];
        residuals[k] -= Complex(real, -imag) * (residue / (real * real + imag * imag));
      }
    }
  }
  return all;
}

std::pair<double, double> main_resonances(const FrfSet& set, const std::vector<Term>& terms) {
  constexpr double kRival = 0.3;  // Of the highest peak.
  const auto height = [&](const Term& term) {
    return is_residual(set, term) ? 0 : inner(term.shape, term.shape) / term.zeta;
  };
  double highest = 0;
  for (const Term& term : terms) {
    highest = std::max(highest, height(term));
  }
  std::pair span(set.high_omega, set.low_omega);
  for (const Term& term : terms) {
    if (height(term) > kRival * highest) {
      span = {std::min(span.first, term.omega), std::max(span.second, term.omega)};
    }
  }
  return highest > 0 ? span : std::pair(set.low_omega, set.high_omega);
}

bool is_residual(const FrfSet& set, const Term& term) {
  constexpr double kMostDampingOfPeak = 0.35;
  return !term.omega_pinned && (term.omega < set.low_omega || term.omega > set.high_omega ||
                                term.zeta > kMostDampingOfPeak);
}

}  // namespace taplobe::fitting
