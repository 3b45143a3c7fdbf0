// The worst errors, over many seeds, of modes and any-speed depth from five noisy hits.
// Usage: tap_study [SEEDS]

#include <fmt/core.h>

#include <algorithm>
#include <string>

#include "acquisition/recording.h"
#include "tests/support/marks.h"
#include "tests/support/tap_errors.h"

int main(int argc, char** argv) {
  using namespace taplobe;
  const int seeds = argc > 1 ? std::stoi(argv[1]) : 20;
  test::Marks marks;
  fmt::print(
      "| Pickup | Window | Three modes found | Frequency | Damping | Stiffness | Depth |\n"
      "|---|---|---|---|---|---|---|\n");
  for (const SimulatedSignal pickup :
       {SimulatedSignal::acceleration, SimulatedSignal::velocity, SimulatedSignal::displacement}) {
    for (const bool window : {false, true}) {
      test::TapErrors worst;
      int right_count = 0;
      for (int seed = 1; seed <= seeds; ++seed) {
        const test::TapErrors errors = test::errors_of_five_hits(pickup, window, seed);
        right_count += errors.modes_found == 3 ? 1 : 0;
        worst.frequency = std::max(worst.frequency, errors.frequency);
        worst.damping = std::max(worst.damping, errors.damping);
        worst.stiffness = std::max(worst.stiffness, errors.stiffness);
        worst.any_speed_depth = std::max(worst.any_speed_depth, errors.any_speed_depth);
      }
      fmt::print("| {} | {} | {} of {} | {:.3f}% | {:.2f}% | {:.2f}% | {:.2f}% |\n",
                 to_string(static_cast<Quantity>(pickup)), window ? "yes" : "no", right_count,
                 seeds, 100 * worst.frequency, 100 * worst.damping, 100 * worst.stiffness,
                 100 * worst.any_speed_depth);
      marks.expect(worst.frequency < 0.001, "frequency within 0.1%");
      marks.expect(worst.damping < 0.03 && worst.stiffness < 0.03,
                   "damping and stiffness within 3%");
      marks.expect(worst.any_speed_depth < 0.02, "any-speed depth within 2%");
    }
  }
  return marks.exit_status();
}
