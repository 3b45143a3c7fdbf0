#pragma once

#include <span>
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
  [[gnu::always_inline]] Complex response(const Complex& s) const {
    const double x = s.real() * (1 / omega);
    const double y = s.imag() * (1 / omega);
    const double real = 1 + (2 * zeta + x) * x - y * y;
    const double imag = 2 * (zeta + x) * y;
    const double scale = 1 / (real * real + imag * imag);
    return {real * scale, -imag * scale};
  }

  friend bool operator==(const Term&, const Term&) = default;
};

/// exp(j angle) without a call, so that a loop around it vectorises: the series of a 64th of the
/// angle, squared six times. It is within 1e-9 up to 40 rad.
[[gnu::always_inline]] inline Complex unit_phasor(double angle_rad) {
  const double x = angle_rad / 64;
  double cosine = 1;
  double sine = 1;
  for (const double n : {12.0, 10.0, 8.0, 6.0, 4.0, 2.0}) {
    cosine = 1 - x * x * (1 / (n * (n - 1))) * cosine;
    sine = 1 - x * x * (1 / (n * (n + 1))) * sine;
  }
  Complex phasor(cosine, x * sine);
  for (int doubling = 0; doubling < 6; ++doubling) {
    phasor *= phasor;
  }
  return phasor;
}

/// How the response's channel differs from the force's, to first order. Unequal low-pass filters
/// and converters that take turns make it lag; a higher corner of its AC coupling makes it lead at
/// low frequency. Either turns the imaginary part into the real part that sets the limit.
struct PhaseError {
  double delay_s = 0;
  double high_pass_per_s = 0;  ///< By which the response's corner lies above the force's.

  /// The factor that takes it out of the line at s = sigma + j omega.
  [[gnu::always_inline]] Complex correction(const Complex& s) const {
    return unit_phasor(s.imag() * delay_s) * (1.0 + high_pass_per_s / std::norm(s) * std::conj(s));
  }

  friend bool operator==(const PhaseError&, const PhaseError&) = default;
};

/// An error of phase moves a limit by about its angle.
inline constexpr double kHarmlessPhaseRad = 0.02;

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

/// Adds `sign` times that sum to `values`, at each of `omega`.
void add_terms(std::span<const Term> terms, double sign, const Curve& curve,
               std::span<const double> omega, std::span<Complex> values);

/// The measured lines, their phase error taken out, less the sum of the terms.
PerLine<Complex> residuals_of(const FrfSet& set, const Estimate& estimate);

/// The same from the residuals of another estimate, which is quicker where few terms differ.
PerLine<Complex> residuals_of(const FrfSet& set, const Estimate& estimate, const Estimate& known,
                              const PerLine<Complex>& known_residuals);

/// The frequencies, in rad/s, of the lowest and the highest resonance that could set a limit.
std::pair<double, double> main_resonances(const FrfSet& set, const std::vector<Term>& terms);

/// Whether a term is no resonance that was seen: it lies outside the band, or has no peak.
bool is_residual(const FrfSet& set, const Term& term);

}  // namespace taplobe::fitting
