#pragma once

#include <functional>
#include <span>
#include <vector>

#include "fitting/coupling/modal/assembly_modes.h"

// From the poles of a coupled tip to the ordinary modes of a model.

namespace taplobe::coupling {

/// Every pole up to here is worked out, since those above the band still bend the curve within it.
double pole_reach_hz(const Band& band);

/// 1 / (2 zeta k), in m/N.
inline double peak_m_per_n(const Mode& mode) {
  return 1 / (2 * mode.damping_ratio * mode.stiffness_n_per_m);
}

/// Pole::mode() of each.
std::vector<Mode> plain_modes(const TipPoles& tip);

struct TipModes {
  /// Of positive stiffness, along x. One for each pole that matters, adjusted together so that
  /// their sum follows the tip's compliance; then a residual term for the rest.
  std::vector<Mode> modes;

  std::vector<Mode> plain;  ///< The plain_modes() that those before the residual term came from.
  std::vector<Mode> above;  ///< The high ones that went into the residual term.
};

/// At a frequency in Hz.
using TipCompliance = std::function<Complex(double)>;

/// The poles take each mode's damping at its own frequency, which misleads where a spindle's damper
/// is stiff enough to lock. So within the band the modes follow `exact`.
TipModes tip_modes(const TipPoles& tip, const Band& band, const TipCompliance& exact);

/// For each of `modes`, the one of `others` that it has become. A mode keeps its identity by its
/// flexibility more than by its rank, since a cutter's mode may pass one of the spindle's.
std::vector<Mode> counterparts(std::span<const Mode> modes, std::vector<Mode> others);

/// Close enough together around each mode, within `reach` damping ratios of it.
std::vector<double> frequencies_near(std::span<const Mode> modes, double reach);

/// How far the real part falls below zero near `modes`, in m/N. The any-speed depth goes as its
/// inverse.
template <typename Compliance>
double trough_m_per_n(std::span<const Mode> modes, const Compliance& compliance) {
  double deepest = 0;
  for (const double hz : frequencies_near(modes, 3)) {
    deepest = std::max(deepest, -compliance(hz).real());
  }
  return deepest;
}

/// The sum of the modes' own compliances, whatever their directions.
Complex summed_compliance(std::span<const Mode> modes, double frequency_hz);

}  // namespace taplobe::coupling
