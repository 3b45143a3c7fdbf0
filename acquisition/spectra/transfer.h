#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "acquisition/measurement.h"
#include "acquisition/spectra/channel_layout.h"

namespace taplobe {

/// Lines above this fraction of the sample rate lie in the anti-alias filter's flank.
inline constexpr double kAliasFreeFraction = 0.45;

/// One line of a force F and a response Y, summed over hits or frames.
struct CrossPower {
  double force = 0;     ///< sum |F|^2
  double response = 0;  ///< sum |Y|^2
  Complex cross;        ///< sum conj(F) Y

  void add(const Complex& f, const Complex& y);

  /// H1 = cross / force, H2 = response / conj(cross), and Hv, their geometric mean. Noise in the
  /// force makes H1 read low, so `force_noise`, the part of `force` that is known to be noise, is
  /// first taken out, as far as the lost coherence bears it out.
  Complex ratio(Estimator estimator, double force_noise) const;

  double coherence() const;  ///< |cross|^2 / (force response)
  double residual() const;   ///< sum |Y - H1 F|^2
};

/// Response over force at one line, in the pickup's own quantity.
struct TransferLine {
  Complex value;
  double scatter = 0;  ///< E|error|^2
  double coherence = 0;
  double shared_lines = 1;  ///< See Frf::shared_lines.
};

/// What hammer and shaker tests have in common, before any correction.
struct Transfers {
  std::string name;
  std::vector<double> frequency_hz;
  std::vector<double> force_power;
  std::vector<std::vector<TransferLine>> pickups;  ///< In the layout's order.
  Band excited;                                    ///< A shaker's range; empty for a hammer.
  Excitation excitation = Excitation::hammer;
  double window_decay_per_s = 0;
  double correlated_lines = 1;
  double gain_sigma = 0;
};

/// Turns transfers into judged compliances. With s = jw + sigma, since the window is still in
/// the lines, and in this order:
///   G' = H exp(s delay) / s^n, for n = 2, 1, 0 from acceleration, velocity, displacement;
///   a reversed driving point is turned over;
///   G = G' / (1 - m s^2 G'_driving), for a pickup of mass m;
///   the other body's motion is taken from the struck body's.
Measurement to_compliances(const Transfers& transfers, const ChannelLayout& layout,
                           const FrfOptions& options);

}  // namespace taplobe
