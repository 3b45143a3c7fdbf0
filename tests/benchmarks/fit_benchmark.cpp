// The whole fit, order search included, against the number of lines and of directions.
#include <algorithm>
#include <cmath>

#include <benchmark/benchmark.h>

#include "fitting/fit.h"
#include "tests/support/random_machines.h"

namespace taplobe {
namespace {

/// Twelve overlapping modes from 260 to 3300 Hz, the main one a pair 2.5% apart.
Model twelve_modes(bool askew) {
  Model model{{{260, 0.06, 9e7},
               {410, 0.05, 6e7},
               {560, 0.08, 5e7},
               {720, 0.04, 4e7},
               {940, 0.025, 1.5e7},
               {963.5, 0.02, 2e7},
               {1210, 0.05, 5e7},
               {1480, 0.035, 6e7},
               {1830, 0.1, 4e7},
               {2200, 0.03, 5e7},
               {2750, 0.04, 7e7},
               {3300, 0.03, 8e7}}};
  double angle = 0;
  for (Mode& mode : model.modes) {
    mode.direction = Direction::in_plane(askew ? angle += 1.3 : 0);
  }
  return model;
}

void time_fit(benchmark::State& state, const std::vector<Axes>& all_axes) {
  const test::Sampling sampling{.step_hz = 4000 / static_cast<double>(state.range(0)),
                                .noise = 0.02,
                                .floor_m_per_n = 5e-9,
                                .low_noise_m_per_n = 1e-7};
  std::vector<Frf> frfs;
  for (const Axes& axes : all_axes) {
    frfs.push_back(test::sampled(twelve_modes(all_axes.size() > 1), axes, sampling, frfs.size()));
  }
  for ([[maybe_unused]] const auto pass : state) {
    const Fit fit = fit_modes(frfs);
    state.counters["modes"] =
        static_cast<double>(std::ranges::count(fit.model.modes, false, &Mode::residual));
  }
  state.SetComplexityN(state.range(0));
}

void fit_one_direction(benchmark::State& state) { time_fit(state, {{}}); }

void fit_x_y_and_cross(benchmark::State& state) {
  time_fit(state, {{kAxisX, kAxisX}, {kAxisY, kAxisY}, {kAxisX, kAxisY}});
}

BENCHMARK(fit_one_direction)
    ->Arg(2500)
    ->Arg(5000)
    ->Arg(12500)
    ->Arg(25000)
    ->Arg(50000)
    ->MeasureProcessCPUTime()
    ->Unit(benchmark::kMillisecond)
    ->Complexity(benchmark::oN);
BENCHMARK(fit_x_y_and_cross)->Arg(5000)->MeasureProcessCPUTime()->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace taplobe

BENCHMARK_MAIN();
