#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "acquisition/live/calibration.h"
#include "acquisition/measurement.h"
#include "acquisition/rig.h"
#include "workstation/jobs/outcome.h"
#include "workstation/report/display.h"

namespace taplobe {

/// The extensions that frf_job() can write.
std::vector<std::string> frf_outputs();

/// The `frf` and `measure` commands: measured compliances with their evidence, and without their
/// window where that can be done. The JSON's own keys are those of the first FRF. The outcome
/// carries the measurements' findings, and says what files of the `wanted` extensions cannot hold.
Outcome frf_job(std::span<const Measurement> measurements, const Display& display,
                const std::vector<std::string>& wanted = {}, const Progress& progress = {});

struct CalibratedPickup {
  Sensor sensor;  ///< As the rig file now has it.
  ChainCalibration calibration;
};

/// The `calibrate` commands. The answer gives the lines to put in each pickup's `[[channel]]`. The
/// JSON's own keys are those of the first pickup.
Outcome calibration_job(std::span<const CalibratedPickup> pickups);

}  // namespace taplobe
