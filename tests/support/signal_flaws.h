#pragma once

#include <vector>

#include "tests/support/taps.h"

// Tap tests with the flaws of a shop floor, made from flawless recordings. Channel 0 is the force
// and channel 1 the pickup.

namespace taplobe::test {

/// A lathe with modes at 45 and 160 Hz under a heavy, soft hammer, without noise.
SimulatedMachine tapped_lathe();

/// A slender cutter with its main mode at 3340 Hz under a steel tip, without noise.
SimulatedMachine tapped_cutter();

/// Flawless hits on inputs that never clip.
Recording flawless_hits(SimulatedMachine machine, int count, unsigned seed);

void add_noise(Recording& recording, double force_n, double pickup, unsigned seed);

/// Its frequency swings by `wander` of itself, about once in three seconds.
void add_tone(Channel& channel, double rate_hz, double frequency_hz, double amplitude,
              double wander = 0);

/// Repeats every blow `samples` later at `share` of its size. The structure is linear, so the same
/// is done to its response.
void add_bounce(Recording& recording, std::size_t samples, double share);

/// First-order AC coupling.
void high_pass(Channel& channel, double rate_hz, double corner_hz);

/// Multiplies the spectrum by 1 / (1 - r^2 + 2 j zeta r), as a mounting or a low-pass filter does.
void second_order(Channel& channel, double rate_hz, double natural_hz, double zeta);

/// Every `step`-th sample, with no filter.
Recording decimated(Recording recording, std::size_t step);

}  // namespace taplobe::test
