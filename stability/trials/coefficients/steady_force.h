#pragma once

#include <optional>
#include <span>
#include <vector>

#include "acquisition/recording.h"
#include "base/finding.h"

namespace taplobe {

/// A part of a recording, on its own clock.
struct TimeSpan {
  double from_s = 0;
  double to_s = 0;
};

/// One channel of a dynamometer in a steady cut.
struct SteadyChannel {
  double mean_n = 0;  ///< Above the reading in the air.
  double sigma_n = 0;
  double drift_n_per_s = 0;
  std::vector<double> level_n;  ///< The running mean over whole revolutions, as recorded.
  std::vector<double> zero_n;   ///< What it would have read in the air at those times.
};

struct SteadyForce {
  TimeSpan cut;               ///< The steady part, without the entry and the exit.
  std::vector<TimeSpan> air;  ///< Where the zero was read; empty if the tool never left the work.
  std::vector<double> time_s;
  std::vector<SteadyChannel> channels;
  Findings findings;
};

/// The mean forces of the longest steady cut in a recording whose channels are all forces. Means
/// over whole revolutions take out the teeth, the runout and the dynamometer's ringing, and leave
/// levels joined by ramps. The air is the level that shakes least, and a charge amplifier's drift
/// is read from it on either side of the cut. Throws InputError for a recording that is too short
/// or holds no steady cut.
SteadyForce steady_force(const Recording& forces, double rev_per_s);

}  // namespace taplobe
