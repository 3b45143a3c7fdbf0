#pragma once

#include <optional>
#include <string>
#include <vector>

#include "acquisition/frf.h"
#include "base/error.h"
#include "base/finding.h"

namespace taplobe {

/// One standard deviation of each of a mode's parameters.
struct ModeSigma {
  double frequency_hz = 0;
  double damping_ratio = 0;
  double stiffness_n_per_m = 0;
  double angle_rad = 0;
};

/// A mode's motion at a height above the tool's tip.
struct ShapeValue {
  double height_m = 0;
  double value = 0;
};

/// A mass, spring and damper that moves along one line (Tlusty and Poláček).
struct Mode {
  double frequency_hz = 0;       ///< Undamped natural frequency.
  double damping_ratio = 0;      ///< Zeta.
  double stiffness_n_per_m = 0;  ///< Along the mode's own direction; always positive.
  Direction direction = kAxisX;
  Body body = Body::tool;
  std::optional<ModeSigma> sigma;

  /// Stands for compliance from outside the fitted band. It counts in every computation like any
  /// other mode, but its parameters are not those of a resonance that was seen.
  bool residual = false;

  /// Where the stiffness holds: it is a force at the blow's height over motion at the pickup's.
  TapHeights heights;

  /// The pickup's mass that was taken out. Empty: an accelerometer of unknown mass is still in.
  std::optional<double> pickup_mass_kg = 0;

  /// From taps at several heights, lowest first and 1 at one of `heights`; otherwise empty.
  std::vector<ShapeValue> shape;

  double omega_rad_per_s() const { return kTwoPi * frequency_hz; }
  double decay_rate_per_s() const { return damping_ratio * omega_rad_per_s(); }
  double mass_kg() const { return stiffness_n_per_m / (omega_rad_per_s() * omega_rad_per_s()); }
};

/// How far a model can be relied on, from best to worst.
enum class Trust { good, fair, poor };

/// The compliance between tool and workpiece as a sum of modes.
struct Model {
  std::vector<Mode> modes;

  /// Covariance, row by row, of (ln frequency, ln damping ratio, ln stiffness, angle in rad) for
  /// each mode in turn. Empty: the modes' sigmas, where given, are independent.
  std::vector<double> covariance;

  /// Directions that were measured. Empty: the modes' own directions.
  std::vector<Direction> measured_directions;

  /// Directions that the user says do not move, so that they need no measurement.
  std::vector<Direction> rigid_directions;

  Band band;  ///< The fitted band; empty for a typed model.
  Trust trust = Trust::good;
  Findings findings;  ///< Of its measurement and its fit; repeated wherever the model is used.

  /// The most flexible modes that could be there without having shown in the measurement: see
  /// hidden_modes(). They are bounds, and no part of the compliance.
  std::vector<Mode> hidden;
};

/// 1 / (k (1 - r^2 + 2 j zeta r)) in m/N, with r = frequency / natural frequency.
inline Complex compliance(const Mode& mode, double frequency_hz) {
  const double r = frequency_hz / mode.frequency_hz;
  const double real = 1 - r * r;
  const double imag = 2 * mode.damping_ratio * r;
  return Complex(real, -imag) / (mode.stiffness_n_per_m * (real * real + imag * imag));
}

/// (v.a)(v.b) for a mode along v, motion along a and force along b.
inline double direction_factor(const Mode& mode, const Axes& axes) {
  return dot(mode.direction, axes.response) * dot(mode.direction, axes.force);
}

/// The sum over the modes of direction factor times compliance, in m/N.
Complex compliance(const Model& model, const Axes& axes, double frequency_hz);

/// The modes of both, whose compliances add and whose errors are independent.
Model combined(const Model& first, const Model& second);

}  // namespace taplobe
