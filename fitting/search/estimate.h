#pragma once

#include <vector>

#include "fitting/model.h"
#include "fitting/search/frf_set.h"

namespace taplobe::fitting {

/// A mode as the search sees it. Its shape is its direction over the root of its stiffness, so no
/// value of it gives a driving point a negative stiffness.
struct Term {
  double omega = 0;
  double zeta = 0;
  Vector shape{};
  bool omega_pinned = false;
  bool zeta_pinned = false;

  /// 1 / (1 + 2 zeta z + z^2), with z = s / omega.
  Complex response(const Complex& s) const {
    const double x = s.real() / omega;
    const double y = s.imag() / omega;
    const double real = 1 + (2 * zeta + x) * x - y * y;
    const double imag = 2 * (zeta + x) * y;
    const double scale = 1 / (real * real + imag * imag);
    return {real * scale, -imag * scale};
  }
};

/// How the response's channel differs from the force's, to first order. Unequal low-pass filters
/// and converters that take turns make it lag; a higher corner of its AC coupling makes it lead at
/// low frequency. Either turns the imaginary part into the real part that sets the limit.
struct PhaseError {
  double delay_s = 0;
  double high_pass_per_s = 0;  ///< By which the response's corner lies above the force's.

  /// The factor that takes it out of the line at s = sigma + j omega.
  Complex correction(const Complex& s) const {
    return std::polar(1.0, s.imag() * delay_s) *
           (1.0 + high_pass_per_s / std::norm(s) * std::conj(s));
  }
};

struct Estimate {
  std::vector<Term> terms;
  std::vector<PhaseError> phase_errors;  ///< For each curve; empty where they are not fitted.
};

/// A value for each line of each curve of a set.
template <typename T>
using PerLine = std::vector<std::vector<T>>;

/// The part of `mode` that lies in the set's directions.
Term term_of(const Mode& mode, const FrfSet& set);

/// Its direction points into the half plane from -45 to 135 degrees, which holds +x and +y.
Mode mode_of(const Term& term, const FrfSet& set);

/// The sum of the terms at one frequency of a curve.
Complex sum_of(const std::vector<Term>& terms, const Curve& curve, double omega);

/// The measured lines, their phase error taken out, less the sum of the terms.
PerLine<Complex> residuals_of(const FrfSet& set, const Estimate& estimate);

/// The frequencies, in rad/s, of the lowest and the highest resonance that could set a limit.
std::pair<double, double> main_resonances(const FrfSet& set, const std::vector<Term>& terms);

/// Whether a term is no resonance that was seen: it lies outside the band, or has no peak.
bool is_residual(const FrfSet& set, const Term& term);

}  // namespace taplobe::fitting
