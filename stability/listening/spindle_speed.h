#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "acquisition/spectra/power_spectrum.h"

namespace taplobe {

/// The spindle's speed during one frame.
struct FrameSpeed {
  double rev_per_s = 0;
  bool heard = false;  ///< From this frame's own lines; else carried over from other frames.
  double blur = 0;     ///< The fraction of its frequency by which a harmonic may be out of place.
};

/// So many lines on multiples of the mains frequency are no chance.
inline constexpr int kCombLines = 8;

/// What is known of the spectra of one recording.
struct Sampling {
  double rate_hz = 0;
  double bin_hz = 0;
  int teeth = 1;

  /// Where the tooth harmonics above half the rate appear, if no filter keeps them out.
  std::vector<double> aliases_hz(double rev_per_s) const;
};

/// The likeliest course of the speed through overlapping frames, given the lines of each. A speed
/// is likely if lines lie on its harmonics or their aliases, or a tooth-passing frequency from one
/// another, as those of chatter do. It is sought from 45% to 220% of the stated speed, which stands
/// where nothing is heard.
std::vector<FrameSpeed> track_speed(std::span<const std::vector<SpectralLine>> frames,
                                    double stated_rev_per_s, const Sampling& sampling);

/// The first of `lines`, which are by rising frequency, that is near a frequency; null if none is.
template <typename Line>
const Line* line_near(const std::vector<Line>& lines, double frequency_hz, double within_hz) {
  const auto found =
      std::ranges::lower_bound(lines, frequency_hz - within_hz, {}, &Line::frequency_hz);
  return found != lines.end() && found->frequency_hz < frequency_hz + within_hz ? &*found : nullptr;
}

}  // namespace taplobe
