#pragma once

#include <span>

#include "acquisition/measurement.h"

namespace taplobe {

/// Whether the force swings both ways many times around its greatest value, as no hammer's does.
bool looks_like_shaker(std::span<const double> force, double rate_hz);

/// Welch's average of Hann frames that overlap by three quarters, and so weigh every sample alike:
/// it holds for noise, bursts, sweeps and steps. Frames are 80 decay times of the sharpest peak
/// long, where the recording allows, since the window lowers a peak by 13 (tau / T)^2. Frames with
/// lost or clipped samples are left out. Where the force is a comb of tones, only their lines are
/// kept, each at the tone's own frequency.
Measurement measure_shaker(std::span<const Recording> recordings, const FrfOptions& options,
                           const Progress& progress);

}  // namespace taplobe
