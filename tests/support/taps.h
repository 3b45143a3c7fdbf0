#pragma once

#include <vector>

#include "acquisition/measurement.h"
#include "acquisition/rig.h"
#include "drivers/simulated/machine.h"

namespace taplobe::test {

/// A three-mode tool along x under a hammer, one hit a second, with noise, offset and hum on a
/// 16-bit converter. The pickup's peak is about a thousand times its noise.
SimulatedMachine tapped_tool(SimulatedSignal pickup = SimulatedSignal::acceleration);

/// Sensors that describe the machine's inputs truly.
std::vector<Sensor> sensors_of(const SimulatedMachine& machine);

/// From the start until just before hit `count` + 1 would land.
Recording recorded_hits(const SimulatedMachine& machine, int count);

Measurement measured(const Recording& recording, const FrfOptions& options = {});

/// The sum over the modes, at s = jw + sigma.
Complex true_compliance(const std::vector<SimulatedMode>& modes, const Axes& axes,
                        double frequency_hz, double decay_per_s = 0);

/// Exact lines at steps of 2 Hz up to 3 kHz.
Frf true_frf(const std::vector<SimulatedMode>& modes, const Axes& axes = {});

/// ||measured - true|| / ||true|| over the FRF's band, the truth seen through the FRF's window.
double error_of(const Frf& frf, const std::vector<SimulatedMode>& modes);

/// The mean of |measured - true|^2 over the stated scatter of each line in `band`: 1 where the
/// variance is right.
double scatter_ratio(const Frf& frf, const std::vector<SimulatedMode>& modes, const Band& band);

}  // namespace taplobe::test
