#pragma once

#include <span>

#include "acquisition/measurement.h"

namespace taplobe {

/// How often a signal passes 30% of its greatest size, on alternate sides, within a second of that
/// peak: once for a hammer's force, and many times for a shaker's or for a ring-down.
int count_swings(std::span<const double> signal, double rate_hz);

/// Welch's average of Hann frames that overlap by three quarters, and so weigh every sample alike:
/// it holds for noise, bursts, sweeps and steps. Frames are 80 decay times of the sharpest peak
/// long, where the recording allows, since the window lowers a peak by 13 (tau / T)^2. Frames with
/// lost or clipped samples are left out. Where the force is a comb of tones, only their lines are
/// kept, each at the tone's own frequency.
Measurement measure_shaker(std::span<const Recording> recordings, const FrfOptions& options,
                           const Progress& progress);

}  // namespace taplobe
