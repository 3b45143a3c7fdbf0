#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "acquisition/frf.h"

namespace taplobe {

/// What a channel would have shown without the blow: offset, drift and mains hum.
class Baseline {
 public:
  Baseline() = default;

  /// Fitted to the samples before `quiet_end` and to the last half of those after it. Only a hum
  /// that is the same at both ends is taken, so that a mode near a mains harmonic is left alone;
  /// with too few early samples, hum is taken only where the structure has stopped `ringing`.
  Baseline(std::span<const double> samples, double rate_hz, std::size_t quiet_end, bool ringing);

  /// Up to `count` samples from `first` on, without the baseline.
  std::vector<double> removed_from(std::span<const double> samples, std::size_t first,
                                   std::size_t count) const;

  /// Re(amplitude exp(j rad_per_sample n)) at sample n.
  struct Tone {
    double rad_per_sample = 0;
    Complex amplitude;
  };

 private:
  double offset_ = 0;
  double slope_ = 0;  ///< For each sample.
  std::vector<Tone> hum_;
};

}  // namespace taplobe
