#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "acquisition/frf.h"

namespace taplobe::fitting {

/// Components in a set's basis; those past its size are zero.
using Vector = std::array<double, 3>;

inline double inner(const Vector& a, const Vector& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/// The lines of one FRF's band, in units of its set's peak compliance.
struct Curve {
  std::size_t source = 0;  ///< The FRF's index.
  Vector response{};
  Vector force{};
  bool driving_point = false;
  double window_decay_per_s = 0;
  double correlated_lines = 1;

  std::vector<double> omega;  ///< rad/s
  std::vector<Complex> value;
  std::vector<double> scatter;  ///< E|error|^2 of one line by itself.
  std::vector<double> shared;   ///< See Frf::shared_lines.

  Complex laplace(double omega_rad_per_s) const { return {window_decay_per_s, omega_rad_per_s}; }
  double factor(const Vector& shape) const { return inner(shape, response) * inner(shape, force); }
};

/// FRFs of one body whose directions are tied together, so that they share their modes.
struct FrfSet {
  Body body = Body::tool;
  std::vector<Direction> basis;  ///< One to three, at right angles, spanning the FRFs' directions.
  std::vector<Curve> curves;

  double peak_m_per_n = 0;

  /// Over the peak: the depth of the most negative real part, and the height of -Im G at the band's
  /// ends, which tells of a resonance just beyond.
  double trough = 0;
  double at_low_end = 0;
  double at_high_end = 0;

  double low_omega = 0;
  double high_omega = 0;
  double blur_per_s = 0;  ///< No peak looks narrower than this: the window plus a line's step.
  double gain_sigma = 0;

  /// Whether the FRFs give the compliance between every two directions that the basis spans.
  bool complete = true;

  std::size_t line_count() const;
  Vector components(const Direction& direction) const;
  Direction direction(const Vector& components) const;  ///< Not scaled to unit length.
};

/// Each FRF must have a band of some lines and a variance.
std::vector<FrfSet> independent_sets(std::span<const Frf> frfs);

}  // namespace taplobe::fitting
