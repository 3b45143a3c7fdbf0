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

/// A tone that reaches the sensor without passing through the cut: a fan at a fixed frequency, or
/// a bearing or an unbalance at a multiple of the spindle's speed.
struct MachineTone {
  double frequency_hz = 0;
  double order = 0;
  double level = 0;  ///< Root mean square, over that of the clean signal while cutting.
};

/// A steady change of speed during the cut: the override, or a lathe at constant surface speed.
struct SpeedChange {
  double by = 0;      ///< The last speed over the first, less 1.
  double from_s = 0;  ///< From the start of the cutting.
  double over_s = 0.5;
};

/// How a simulated cut is picked up. The defaults give the bare motion of one second of cutting.
struct CutRecordingOptions {
  /// Displacement, velocity or acceleration; or sound, as a small source half a metre away makes.
  Quantity quantity = Quantity::displacement;
  std::vector<Direction> directions = {kAxisX};  ///< One channel for each.
  double rate_hz = 48000;
  bool filtered = true;  ///< False: what lies above half the rate folds back.

  double idle_s = 0;     ///< The spindle turns in the air for this long first.
  double spin_up_s = 0;  ///< It starts from rest, and takes this much of `idle_s` to reach speed.
  double entry_s = 0;  ///< A cutter's arc, or a lathe's chip, grows over this much of the cutting.
  double cutting_s = 1;  ///< Zero gives a recording of the idle machine.
  double exit_s = 0;     ///< It shrinks again over this much of the cutting.
  double after_s = 0;    ///< In the air again.

  double speed_error = 0;   ///< The true speed over the commanded one, less 1.
  double speed_wander = 0;  ///< Relative amplitude of a slow swing of the speed.
  double speed_sag = 0;     ///< Relative depth of a dip in the first 0.6 s of the cutting.
  SpeedChange speed_change;

  // Turning only. A cutter's runout is part of its cut.
  double eccentricity = 0;  ///< Relative swing of the chip's width, once a revolution.
  double keyway = 0;        ///< The part of each revolution in which the tool is in the air.

  /// Standard deviation of the force's relative fluctuation, as chips form and break. It is
  /// broadband up to about 10 kHz, and rings the modes even in a stable cut.
  double force_noise = 0;
  std::vector<VibrationSource> sources;

  // Root mean squares, over that of the clean signal while cutting.
  double noise = 0;  ///< White.
  double hum = 0;    ///< The mains frequency with its third and fifth harmonics.
  double echo = 0;   ///< Reflections from a room, which die away in a quarter of a second.
  double speech = 0;
  double coolant = 0;
  std::vector<MachineTone> tones;

  double mains_hz = 50;
  std::uint64_t seed = 1;
};

/// The cut of simulate_cut as a sensor would record it. Throws InputError for a recording of more
/// than 50 million steps.
Recording record_cut(const Model& model, const Cut& cut, double rev_per_s, double depth_m,
                     const CutRecordingOptions& options = {}, const Progress& progress = {});

}  // namespace taplobe
