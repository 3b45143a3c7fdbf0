#pragma once

#include <cstdint>
#include <vector>

#include "acquisition/recording.h"
#include "base/progress.h"
#include "fitting/model.h"
#include "stability/cut/cut.h"

namespace taplobe {

/// A vibration between tool and work that is there without cutting: a pump, a gear, an unbalance.
struct VibrationSource {
  double frequency_hz = 0;
  double amplitude_m = 0;
  Direction direction = kAxisX;
};

/// How a simulated cut is picked up. The defaults give the bare motion of one second of cutting.
struct CutRecordingOptions {
  /// Displacement, velocity or acceleration; or sound, as a small source half a metre away makes.
  Quantity quantity = Quantity::displacement;
  std::vector<Direction> directions = {kAxisX};  ///< One channel for each.
  double rate_hz = 48000;
  double idle_s = 0;     ///< The spindle turns in the air for this long first.
  double entry_s = 0;    ///< The chip grows to its full thickness over this much of the cutting.
  double cutting_s = 1;  ///< Zero gives a recording of the idle machine.

  double speed_error = 0;   ///< The true speed over the commanded one, less 1.
  double speed_wander = 0;  ///< Relative amplitude of a slow swing of the speed.

  /// Standard deviation of the force's relative fluctuation, as chips form and break. It is
  /// broadband up to about 10 kHz, and rings the modes even in a stable cut.
  double force_noise = 0;
  std::vector<VibrationSource> sources;

  // Root mean squares, over that of the clean signal while cutting.
  double noise = 0;  ///< White.
  double hum = 0;    ///< The mains frequency with its third and fifth harmonics.
  double echo = 0;   ///< Reflections from a room, which die away in a quarter of a second.

  double mains_hz = 50;
  std::uint64_t seed = 1;
};

/// The cut of simulate_cut as a sensor would record it. Throws InputError for a recording of more
/// than 50 million steps.
Recording record_cut(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                     const CutRecordingOptions& options = {}, const Progress& progress = {});

}  // namespace taplobe
