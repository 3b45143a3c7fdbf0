#include "tests/support/tap_errors.h"

#include <algorithm>
#include <cmath>

#include "fitting/fit.h"
#include "stability/lobes/lobes.h"
#include "tests/support/taps.h"

namespace taplobe::test {

TapErrors errors_of_five_hits(SimulatedSignal pickup, bool window, std::uint64_t seed) {
  SimulatedMachine machine = tapped_tool(pickup);
  machine.seed = seed;
  machine.inputs[1].delay_s = 25e-6;
  machine.inputs[1].mass_kg = pickup == SimulatedSignal::acceleration ? 2e-3 : 0;
  const Measurement measurement =
      measured(recorded_hits(machine, 5), {.window_decay_per_s = window ? std::log(100) / 0.2 : 0});
  const Model model = fit_modes(measurement.frfs).model;

  TapErrors errors;
  const auto note = [](double& worst, double ratio) {
    worst = std::max(worst, std::abs(ratio - 1));
  };
  errors.modes_found =
      static_cast<std::size_t>(std::ranges::count(model.modes, false, &Mode::residual));
  for (const SimulatedMode& truth : machine.modes) {
    const Mode nearest = std::ranges::min(model.modes, {}, [&](const Mode& mode) {
      return std::abs(mode.frequency_hz - truth.frequency_hz);
    });
    note(errors.frequency, nearest.frequency_hz / truth.frequency_hz);
    note(errors.damping, nearest.damping_ratio / truth.damping_ratio);
    note(errors.stiffness, nearest.stiffness_n_per_m / truth.stiffness_n_per_m);
  }
  double least_real = 0;
  for (int step = 0; step < 30000; ++step) {
    least_real = std::min(least_real, true_compliance(machine.modes, {}, 0.1 * step).real());
  }
  const TurningCut cut{.ks_pa = 2e9};
  const LobeChart chart = stability_lobes({model, measurement.frfs}, cut, {.band = false});
  note(errors.any_speed_depth,
       chart.any_speed.limit.value_or(Limit{}).depth_m * -2 * cut.ks_pa * least_real);
  return errors;
}

}  // namespace taplobe::test
