#pragma once

#include <optional>

#include "acquisition/recording.h"
#include "stability/listening/heard_cut.h"
#include "stability/listening/idle_lines.h"

namespace taplobe {

/// Checked samples of one vibration, and what is known of the cut behind them.
struct CutSound {
  Signals signals;
  Quantity quantity = Quantity::unknown;
  double rate_hz = 0;
  double start_s = 0;
  double stated_rev_per_s = 0;
  int teeth = 1;
  bool uneven = false;
  bool steady_force = false;  ///< A lathe, or a slot whose teeth's forces add up to a steady one.
  bool known_idle = false;
  std::optional<IdleSound> idle;  ///< From a recording of its own.
};

/// The verdict and all that goes with it, but for the findings. `channel` counts among the signals.
HeardCut hear(const CutSound& sound, const Progress& progress = {});

}  // namespace taplobe
