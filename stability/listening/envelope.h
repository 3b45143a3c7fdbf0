#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace taplobe {

/// Measures the amplitude at one frequency under a Hann window of fixed length. Lines further off
/// than two cycles in that length are not seen.
class AmplitudeMeter {
 public:
  AmplitudeMeter(std::size_t length, double rate_hz);

  /// `samples` are at least as many as the window is long.
  double operator()(std::span<const double> samples, double frequency_hz) const;

 private:
  double rate_hz_;
  std::vector<double> window_;
};

/// The mean of |ln(amplitude / its running median)|, over `reach` values to each side. Steady
/// growth, decay or a step leave it at zero. Noise through a resonance has Rayleigh's distribution,
/// and gives about 0.48 however sharp the resonance, once it is watched for long enough.
double roughness(std::span<const double> amplitudes, std::size_t reach);

}  // namespace taplobe
