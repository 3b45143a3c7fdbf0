#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "acquisition/frf.h"

namespace taplobe {

/// Whether a frequency is a harmonic of 50 or 60 Hz.
bool is_mains(double frequency_hz, double tolerance_hz);

/// What a channel would have shown without the blow: offset, drift and steady tones, such as mains
/// hum or a pump.
class Baseline {
 public:
  Baseline() = default;

  /// Fitted to the samples before `quiet_end` and to the last half of those after it. Only a tone
  /// that is the same at both ends is taken, so that a mode is left alone. With too few early
  /// samples a tone must keep its size through the last half, unless it is mains hum and the
  /// structure has stopped `ringing`.
  Baseline(std::span<const double> samples, double rate_hz, std::size_t quiet_end, bool ringing);

  /// Up to `count` samples from `first` on, without the baseline.
  std::vector<double> removed_from(std::span<const double> samples, std::size_t first,
                                   std::size_t count) const;

  /// Re(amplitude exp(j rad_per_sample n)) at sample n.
  struct Tone {
    double rad_per_sample = 0;
    Complex amplitude;
    double doubt = 0;  ///< The amplitude that may be left of it, since it was not quite steady.
  };

  const std::vector<Tone>& tones() const { return tones_; }

 private:
  double offset_ = 0;
  double slope_ = 0;  ///< For each sample.
  std::vector<Tone> tones_;
};

}  // namespace taplobe
