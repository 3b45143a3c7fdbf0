#pragma once

#include <vector>

#include "fitting/fit.h"
#include "fitting/search/estimate.h"

namespace taplobe::fitting {

/// `frf` with `band` (else its own, else all its lines) cut to its lines, and with a variance.
/// Throws InputError where too few lines are left.
Frf prepared(Frf frf, const std::optional<Band>& band);

/// Cuts the FRF's band down to `band`, unless too few lines would be left.
void narrow_band(Frf& frf, const Band& band);

/// A prepared FRF as matched channels would have given it.
Frf without_phase_error(Frf frf, const PhaseError& error);

/// How a prepared FRF and a model differ, beyond what FittedCurve tells.
struct Comparison {
  FittedCurve curve;
  double power = 0;         ///< Sum of |measured|^2 over the band.
  double trough_sigma = 0;  ///< Of the measured trough, in m/N.

  /// Lines that the robust loss left out although they rival the peak, and are not mains hum.
  std::vector<double> strong_strays_hz;
};

Comparison compare(const Model& model, Frf frf);

}  // namespace taplobe::fitting
