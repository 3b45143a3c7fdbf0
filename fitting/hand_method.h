#pragma once

#include <optional>
#include <span>

#include "fitting/fit.h"

namespace taplobe {

/// The main mode of one driving point, found without the fit, beside the fit's.
struct HandCheck {
  Axes axes;
  double frequency_hz = 0;
  double damping_ratio = 0;
  double stiffness_n_per_m = 0;  ///< Along `axes`: 1 / (2 zeta |G| at the resonance).
  bool from_ring_down = false;   ///< Else the damping is from the peak's half-power width.

  /// The fitted mode with the highest peak here, its stiffness taken along `axes`.
  Mode fitted;

  /// That mode's part of the fitted peak. The hand method assumes that it is all.
  double fitted_share = 0;
};

/// Tlusty's hand method. Damping comes from the ring-down of the first accepted hit that holds the
/// FRF's response, else from the FRF. Empty for a cross FRF or one without a resonance.
std::optional<HandCheck> hand_check(const Model& model, const Frf& frf, std::span<const Hit> hits);

}  // namespace taplobe
