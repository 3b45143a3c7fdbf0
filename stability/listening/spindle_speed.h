#pragma once

#include <optional>
#include <span>
#include <vector>

#include "acquisition/spectra/power_spectrum.h"

namespace taplobe {

/// The spindle's speed during one frame.
struct FrameSpeed {
  double rev_per_s = 0;
  bool heard = false;  ///< From this frame's own harmonics; else carried over from other frames.
  double blur = 0;     ///< The fraction of its frequency by which a harmonic may be out of place.
  int highest_order = 0;  ///< Of the tooth harmonics that follow one another closely.
};

struct SpeedSearch {
  double commanded_rev_per_s = 0;
  int teeth = 1;
  double bin_hz = 0;  ///< Of the spectra that the lines come from.
};

/// Follows the speed through overlapping frames, given the lines of each. The comb of tooth
/// harmonics is sought within 2.5% of the commanded speed and, where none fits there, from 45% to
/// 220% of it. Without any comb, the commanded speed stands.
std::vector<FrameSpeed> track_speed(std::span<const std::vector<SpectralLine>> frames,
                                    const SpeedSearch& search);

/// Which of the first dozen multiples of `mains_hz` a frequency is, if any.
std::optional<int> mains_order(double frequency_hz, double mains_hz, double bin_hz);

}  // namespace taplobe
