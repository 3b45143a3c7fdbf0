#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "acquisition/live/capture.h"
#include "acquisition/measurement.h"
#include "acquisition/shaker/drive_signal.h"

namespace taplobe {

struct ShakerOptions {
  FrfOptions frf;
  ShakerSignal signal = ShakerSignal::burst_random;
  std::optional<Band> band;          ///< Empty: 20 Hz to 5 kHz, or as high as the rates allow.
  std::optional<double> duration_s;  ///< Empty: 20 s, or 60 s for a stepped sine.
  double level = 0.5;                ///< The most that the drive is given, of its full scale.
  double force_limit_n = 50;         ///< The level is held well below it; reaching it is a fault.

  /// Called for each block, on the calling thread, with the drive's present level.
  std::function<void(const std::vector<InputLevel>& levels, double drive_level)> on_levels;
};

struct ShakerRun {
  Measurement measurement;
  Recording recording;  ///< measure_compliance() gives the same result from it.
  double peak_force_n = 0;
  double level = 0;  ///< Of the drive at the end; zero with an outside generator.
};

/// One shaker test. The level is ramped up from a hundredth until the force reaches half its limit
/// or an input half its range, and lowered whenever either passes 70%. `drive` is null for an
/// outside generator: the run then only listens.
///
/// The drive is silent when this returns or throws, and also while the device delivers nothing.
/// Throws Cancelled on a stop, and IoError on a fault: the force limit, a clipped input, lost
/// samples, or no force at full level. With an outside generator only the force limit is a fault;
/// frames with clipped or lost samples are left out, with a finding.
ShakerRun run_shaker(Device& device, Drive* drive, const std::vector<Sensor>& sensors,
                     const ShakerOptions& options, const Progress& progress = {});

}  // namespace taplobe
