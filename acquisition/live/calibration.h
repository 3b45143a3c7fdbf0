#pragma once

#include <optional>
#include <vector>

#include "acquisition/measurement.h"
#include "base/finding.h"

namespace taplobe {

/// What one pickup's chain does to a signal that should follow the force exactly, as
///   response / force = gain exp(-j w delay).
/// Both are what remains after the sensitivities and delays that the channels already state.
struct ChainCalibration {
  Axes axes;
  Band band;
  double delay_s = 0;  ///< The pickup lags the force by this long: add it to the pickup's `delay`.
  double delay_sigma_s = 0;

  /// With a known mass: measured over true accelerance. Multiply the pickup's sensitivity by it.
  std::optional<double> gain;
  std::optional<double> gain_sigma;
  bool reversed = false;  ///< The response has the opposite sign.

  double flatness = 0;  ///< Root mean square of the relative misfit, noise apart.
  Findings findings;
};

/// Calibrates the first pickup from a measurement taken with FrfOptions::is_structure off, of
/// either a free mass or one signal wired to both inputs. `mass_kg`, the pickup's own included,
/// asks for the gain too and needs an accelerometer.
ChainCalibration calibrate_chain(const Measurement& measurement, std::optional<double> mass_kg);

}  // namespace taplobe
