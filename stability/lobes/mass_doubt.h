#pragma once

#include <vector>

#include "stability/cut/limit.h"
#include "stability/lobes/structure.h"

// A mass m at the pickup lowers a mode of mass M by m / 2M of its frequency. That hardly changes
// the any-speed depth, but moves every pocket. What counts is the shift over the damping ratio.

namespace taplobe {

/// An accelerometer whose mass nobody stated may weigh anything up to this.
inline constexpr double kHeaviestUnstatedPickupKg = 5e-3;

/// The standard deviation of a stated mass, as a part of it: cable and wax move too.
inline constexpr double kPickupMassSpread = 0.1;

/// Puts the doubt of a stated mass into the covariance, and so into the 90% band, where it is small
/// enough for first order. The modes then count as measured with no mass.
Model with_small_mass_doubt(Model model);

/// What else the machine may be, by the pickup's mass.
struct MassDoubt {
  bool unstated = false;
  double frequency_shift = 0;  ///< The most by which the main modes may lie higher, as a fraction.

  /// At steps across the doubt, at most one damping ratio apart. Empty where it is harmless, and
  /// where it is so wide that no pocket is left.
  std::vector<Structure> machines;

  /// Where no pocket is left, the least any-speed depth of all the machines.
  double ceiling_m = kNoChatter;
};

MassDoubt mass_doubt(const Structure& structure, const Cut& cut);

/// Whether the peak of `mode` is so high beside those of `all` that it could set the limit in a
/// pocket.
bool is_main_mode(const Mode& mode, const std::vector<Mode>& all);

/// The model's modes, and for each driving point without a fit, the one mode with the height and
/// the width of its highest peak.
std::vector<Mode> modes_and_peaks(const Structure& structure);

}  // namespace taplobe
