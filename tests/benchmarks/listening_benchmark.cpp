// Judging 48 kHz sound, from its samples to the verdict, on one core. The counter is seconds of
// sound for each second of CPU time.

#include <benchmark/benchmark.h>

#include "stability/listening/listen.h"
#include "stability/simulation/record_cut.h"

namespace taplobe {
namespace {

void listen_to(benchmark::State& state, const Cut& cut, double rpm, double depth_m, Verdict truth) {
  const Model model{.modes = {{900, 0.03, 1e7, kAxisX}, {960, 0.03, 1e7, kAxisY}}};
  const auto length_s = static_cast<double>(state.range(0));
  const Recording recording = record_cut(model, cut, rpm / 60, depth_m,
                                         {.quantity = Quantity::sound,
                                          .idle_s = 1,
                                          .cutting_s = length_s - 1,
                                          .speed_error = 0.005,
                                          .force_noise = 0.05,
                                          .noise = 0.1,
                                          .hum = 0.1,
                                          .echo = 0.3});
  for ([[maybe_unused]] auto iteration : state) {
    if (listen_to_cut(recording, {.rev_per_s = rpm / 60, .teeth = edge_count(cut)}).verdict !=
        truth) {
      state.SkipWithError("Wrong verdict");
    }
  }
  state.counters["times_real_time"] = {length_s, benchmark::Counter::kIsIterationInvariantRate};
}

const MillingCut kSide{.teeth = 3,
                       .diameter_m = 0.012,
                       .radial_depth_m = 0.003,
                       .kt_pa = 8e8,
                       .kr_pa = 2e8,
                       .runout_m = {0, 4e-6, -3e-6}};
const TurningCut kTurning{.ks_pa = 2e9};

BENCHMARK_CAPTURE(listen_to, stable_milling, kSide, 11000, 0.8e-3, Verdict::stable)
    ->Arg(10)
    ->Arg(60);
BENCHMARK_CAPTURE(listen_to, milling_chatter, kSide, 11000, 10e-3, Verdict::chatter)
    ->Arg(10)
    ->Arg(60);
BENCHMARK_CAPTURE(listen_to, stable_turning, kTurning, 600, 0.2e-3, Verdict::stable)->Arg(60);
BENCHMARK_CAPTURE(listen_to, turning_chatter, kTurning, 600, 0.6e-3, Verdict::chatter)->Arg(60);

}  // namespace
}  // namespace taplobe

BENCHMARK_MAIN();
