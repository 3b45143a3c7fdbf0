#include "fitting/search/estimate.h"

#include <algorithm>

#include "base/vectorised.h"

namespace taplobe::fitting {
namespace {

TAPLOBE_VECTORISED std::vector<Complex> corrected(const Curve& curve, PhaseError error) {
  std::vector<Complex> values(curve.value.size());
  const double sigma = curve.window_decay_per_s;
  for (std::size_t k = 0; k < values.size(); ++k) {
    const Complex value = Complex(curve.value[k].real(), curve.value[k].imag()) *
                          error.correction({sigma, curve.omega[k]});
    values[k].real(value.real());
    values[k].imag(value.imag());
  }
  return values;
}

std::vector<Term> terms_not_in(const Estimate& other, std::vector<Term> terms) {
  for (const Term& term : other.terms) {
    if (const auto twin = std::ranges::find(terms, term); twin != terms.end()) {
      terms.erase(twin);
    }
  }
  return terms;
}

}  // namespace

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

TAPLOBE_VECTORISED void add_terms(std::span<const Term> terms, double sign, const Curve& curve,
                                  std::span<const double> omega, std::span<Complex> values) {
  constexpr std::size_t kBlock = 256;  // Lines whose sums stay in the nearest cache.
  const double sigma = curve.window_decay_per_s;
  for (std::size_t first = 0; first < omega.size(); first += kBlock) {
    const std::size_t count = std::min(kBlock, omega.size() - first);
    std::array<double, kBlock> real_sum{};
    std::array<double, kBlock> imag_sum{};
    // Term::response() multiplied out, with one division a line.
    for (const Term& term : terms) {
      const double residue = sign * curve.factor(term.shape) * term.omega * term.omega;
      const double spring = term.omega * term.omega + (2 * term.zeta * term.omega + sigma) * sigma;
      const double damper = 2 * (term.zeta * term.omega + sigma);
      for (std::size_t k = 0; k < count; ++k) {
        const double real = spring - omega[first + k] * omega[first + k];
        const double imag = damper * omega[first + k];
        const double scale = residue / (real * real + imag * imag);
        real_sum[k] += real * scale;
        imag_sum[k] -= imag * scale;
      }
    }
    for (std::size_t k = 0; k < count; ++k) {
      Complex& value = values[first + k];
      value.real(value.real() + real_sum[k]);
      value.imag(value.imag() + imag_sum[k]);
    }
  }
}

PerLine<Complex> residuals_of(const FrfSet& set, const Estimate& estimate) {
  PerLine<Complex> all;
  for (std::size_t c = 0; c < set.curves.size(); ++c) {
    const Curve& curve = set.curves[c];
    all.push_back(estimate.phase_errors.empty() ? curve.value
                                                : corrected(curve, estimate.phase_errors[c]));
    add_terms(estimate.terms, -1, curve, curve.omega, all.back());
  }
  return all;
}

PerLine<Complex> residuals_of(const FrfSet& set, const Estimate& estimate, const Estimate& known,
                              const PerLine<Complex>& known_residuals) {
  const std::vector<Term> gone = terms_not_in(estimate, known.terms);
  const std::vector<Term> come = terms_not_in(known, estimate.terms);
  if (estimate.phase_errors != known.phase_errors ||
      gone.size() + come.size() >= estimate.terms.size()) {
    return residuals_of(set, estimate);
  }
  PerLine<Complex> all = known_residuals;
  for (std::size_t c = 0; c < set.curves.size(); ++c) {
    add_terms(gone, 1, set.curves[c], set.curves[c].omega, all[c]);
    add_terms(come, -1, set.curves[c], set.curves[c].omega, all[c]);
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
