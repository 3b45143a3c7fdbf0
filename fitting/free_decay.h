#pragma once

#include <span>
#include <vector>

namespace taplobe {

/// A mode as a ring-down shows it: with no force there is no stiffness.
struct DecayingMode {
  double frequency_hz = 0;
  double damping_ratio = 0;
  double frequency_sigma_hz = 0;
  double damping_sigma = 0;
  double energy_share = 0;  ///< Of the ring-down, 0 to 1.

  /// ln of the ratio of one swing to the next: 2 pi zeta / sqrt(1 - zeta^2).
  double logarithmic_decrement() const;
};

/// The modes in the ring-down after the strongest blow, by rising frequency. It is fitted as
///   x(t) = offset + sum exp(-zeta w t) (a cos(wd t) + b sin(wd t)),  wd = w sqrt(1 - zeta^2),
/// which for one mode is the logarithmic decrement taken over all the swings at once. Steady tones
/// are fitted too, and left out. Empty where nothing rings down. The samples may be in any unit.
std::vector<DecayingMode> free_decay_modes(std::span<const double> samples, double rate_hz);

}  // namespace taplobe
