#pragma once

#include <random>
#include <span>
#include <vector>

#include "stability/simulation/record_cut.h"

namespace taplobe::simulation {

/// Adds what a sensor hears beside the cut: the room's echo, the machine's own tones, coolant,
/// speech, hum and noise. `turns` is the spindle's angle at each sample, in revolutions.
void add_shop_noise(std::vector<double>& samples, std::span<const double> turns,
                    const CutRecordingOptions& options, std::mt19937_64& random);

}  // namespace taplobe::simulation
