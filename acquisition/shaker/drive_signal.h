#pragma once

#include <vector>

#include "acquisition/frf.h"

namespace taplobe {

enum class ShakerSignal { burst_random, swept_sine, stepped_sine };

/// Noise with a flat spectrum over `band` and a peak of 1, faded in and out. `seed` picks it.
std::vector<double> band_noise(const Band& band, double duration_s, double rate_hz, unsigned seed);

/// What a shaker is driven with, peak 1, starting and ending at rest:
/// - burst random: fresh noise for one second, then half a second of silence, and so on;
/// - swept sine: one logarithmic sweep up the band;
/// - stepped sine: tones at equal ratios up the band, 0.1 s or ten cycles each, with no jump in
///   phase between them.
std::vector<double> drive_signal(ShakerSignal signal, const Band& band, double duration_s,
                                 double rate_hz);

}  // namespace taplobe
