#pragma once

#include <span>

#include "acquisition/recording.h"

namespace taplobe {

/// A ring-down with less than this left needs no window.
inline constexpr double kNegligibleRinging = 0.003;

struct RingDown {
  /// The error that stopping at the record's end puts into a resonance peak, as a fraction:
  /// exp(-T / tau) for the slowest mode that matters. Zero where the ringing has sunk into the
  /// noise.
  double left = 0;

  /// The first half alone would nearly do, so the lines are close enough to show every peak; and
  /// the record is ample for the slowest peak that matters as a displacement, however faint.
  bool ample = false;
};

/// Judges a response that starts at the blow, without its baseline. Each frequency is followed on
/// its own: a low mode hardly shows in an acceleration, yet may ring longest and be the most
/// flexible. Steady tones and background vibration do not count as ringing.
RingDown judge_ring_down(std::span<const double> response, double rate_hz, Quantity quantity);

/// How long a record must be to hold the ring-down of a mode of usual damping.
double ample_record_s(double frequency_hz);

}  // namespace taplobe
