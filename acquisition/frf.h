#pragma once

#include <complex>
#include <optional>
#include <string>
#include <vector>

#include "acquisition/recording.h"
#include "base/axes.h"

namespace taplobe {

using Complex = std::complex<double>;

struct Band {
  double low_hz = 0;
  double high_hz = 0;

  bool contains(double frequency_hz) const {
    return low_hz <= frequency_hz && frequency_hz <= high_hz;
  }
  bool empty() const { return high_hz <= low_hz; }
};

/// How far above the tool's tip the pickup sat and the blow fell.
struct TapHeights {
  double pickup_m = 0;
  double blow_m = 0;

  friend bool operator==(const TapHeights&, const TapHeights&) = default;
};

/// A measured compliance with its doubts. Motion goes as exp(+jwt), so Im G <= 0 at a driving
/// point.
struct Frf {
  std::string name;  ///< Where it came from, for messages and legends.
  Axes axes;
  bool axes_known = false;  ///< Whether the file or the user stated `axes`.
  Body body = Body::tool;
  bool two_points =
      false;  ///< Its file says that the pickup and the blow were at different points.

  std::vector<double> frequency_hz;  ///< Rising and above zero; not always evenly spaced.
  std::vector<Complex> compliance;   ///< m/N, finite.
  std::vector<double> coherence;     ///< 0 to 1 for each line, or empty where unknown.
  std::vector<double> variance;      ///< E|error|^2 in (m/N)^2 for each line, or empty.

  /// From the first to the last lines that stand clear of their error; empty until someone has
  /// judged it. It may span gaps, such as a notch of the force: the variance tells them.
  Band band;

  /// Sigma, in 1/s, of an exponential window that is still in the data: the values are
  /// G(jw + sigma). Whoever uses the lines must take it out, or the limit comes out too deep.
  double window_decay_per_s = 0;

  /// A pickup's mass that is still in the data, which is then G / (1 - m w^2 G). Zero once removed.
  double pickup_mass_kg = 0;

  /// The pickup's kind, which tells how the noise is spread over frequency.
  Quantity measured_as = Quantity::displacement;

  /// A window makes neighbouring lines share their noise. `variance` is already multiplied by this
  /// count, so that a fit may treat the lines as independent; the scatter of one line, which is
  /// what a residual shows, is variance / correlated_lines.
  double correlated_lines = 1;

  /// Noise in a brief force pulse, and drift, err alike on many neighbouring lines, and would pass
  /// for modes. For each line, how many times less it counts for that; or empty, for 1 throughout.
  std::vector<double> shared_lines;

  /// Relative standard deviation of a factor common to the lines, from noise in the force pulses
  /// and from hits that differ in size of response. No number of lines averages it away.
  double gain_sigma = 0;

  /// The pickup's mass as it was stated, whether or not it has been taken out yet. Empty: nobody
  /// stated one, so whatever loaded the tool is still in the data.
  std::optional<double> stated_mass_kg;

  TapHeights heights;
};

inline double shared_lines_at(const Frf& frf, std::size_t line) {
  return frf.shared_lines.empty() ? 1 : frf.shared_lines[line];
}

/// The factor that takes a pickup's mass m out of a compliance, 1 / (1 - m s^2 G'), where G' is the
/// loaded compliance at the driving point and s = jw + sigma is where it was taken.
inline Complex unloading_factor(Complex loaded_driving_point, double mass_kg, Complex s) {
  return 1.0 / (1.0 - mass_kg * s * s * loaded_driving_point);
}

}  // namespace taplobe
