#pragma once

#include <cstdint>

#include "drivers/simulated/machine.h"

namespace taplobe::test {

/// Relative errors against the truth; for the modes, the worst of them.
struct TapErrors {
  std::size_t modes_found = 0;
  double frequency = 0;
  double damping = 0;
  double stiffness = 0;
  double any_speed_depth = 0;
};

/// Five hits on tapped_tool(), measured, fitted and turned into a depth of cut with no choice made
/// by hand. The window falls to 1% in 0.2 s.
TapErrors errors_of_five_hits(SimulatedSignal pickup, bool window, std::uint64_t seed);

}  // namespace taplobe::test
