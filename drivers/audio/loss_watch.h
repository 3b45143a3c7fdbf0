#pragma once

#include <cstddef>
#include <limits>
#include <optional>

#include "drivers/audio/sound_device.h"

namespace taplobe {

/// Finds the samples that a sound server drops without a word, when its queue or its card
/// overflows.
///
/// A chunk's lag is its time of arrival less the duration of all the samples so far. Samples come
/// late by any amount but never early, so the least lag is steady, and a loss raises it for good by
/// the time that was lost. Late samples are therefore held back: they are whole if the lag comes
/// down again, and are dropped for a gap if it does not.
class LossWatch {
 public:
  /// The jitter of a healthy stream's least lag, and so the longest loss that can go unseen.
  static constexpr double kToleranceS = 0.02;

  /// `capacity_s` is what the server can queue. After a hold-up that fills it, the loss may be of
  /// any length, however short.
  LossWatch(std::size_t channels, double rate_hz,
            double capacity_s = std::numeric_limits<double>::infinity())
      : samples_per_s_(rate_hz * static_cast<double>(channels)), capacity_s_(capacity_s) {}

  /// Takes what has just arrived, and gives what is now known to be whole.
  SoundChunk pass(SoundChunk arrived, double now_s);

 private:
  /// The arrivals since the last one that was on time.
  struct LateRun {
    double least_lag_s = 0;
    double steady_lag_s = 0;  ///< What the lag has kept near since steady_since_s.
    double steady_since_s = 0;
    int steady_arrivals = 0;
    bool overflowed = false;
  };

  double samples_per_s_;
  double capacity_s_;
  double received_s_ = 0;
  double last_s_ = 0;
  double least_lag_s_ = std::numeric_limits<double>::infinity();
  std::optional<LateRun> late_;
  SoundChunk held_;
};

}  // namespace taplobe
