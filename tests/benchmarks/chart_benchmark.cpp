// The cost of whole charts of a 24-mode end mill, to be read as ratios: by method, with and without
// the 90% band, and against the number of speeds or of measured lines.

#include <benchmark/benchmark.h>

#include "stability/lobes/lobes.h"
#include "storage/settings/cut_file.h"
#include "storage/settings/model_file.h"
#include "tests/support/files.h"

namespace taplobe {
namespace {

void time_chart(benchmark::State& state, const Structure& structure, const Cut& cut,
                const LobesOptions& options) {
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(stability_lobes(structure, cut, options));
  }
}

Model end_mill(bool uncertain) {
  Model model = read_model(test::source_file("tests/reference/end-mill/model.toml"));
  for (Mode& mode : model.modes) {
    if (uncertain) {
      mode.sigma = ModeSigma{0.001 * mode.frequency_hz, 0.03 * mode.damping_ratio,
                             0.03 * mode.stiffness_n_per_m};
    }
  }
  return model;
}

SpeedChoice rpm(double low, double high, std::int64_t count) {
  return {.range = SpeedRange{low / 60, high / 60}, .count = static_cast<int>(count)};
}

const TurningCut kBoring{.ks_pa = 2e9, .force_angle_rad = 70 * kDegree, .diameter_m = 0.04};

void turning(benchmark::State& state) {
  time_chart(state, {end_mill(state.range(1) != 0)}, kBoring, {rpm(400, 2400, state.range(0))});
}

void turning_with_process_damping(benchmark::State& state) {
  TurningCut cut = kBoring;
  cut.process_damping_n_per_m = 3e5;
  time_chart(state, {end_mill(state.range(1) != 0)}, cut, {rpm(400, 2400, state.range(0))});
}

void milling(benchmark::State& state, Method method) {
  time_chart(state, {end_mill(state.range(1) != 0)},
             read_cut(test::source_file("tests/reference/end-mill/cut.toml")),
             {rpm(4000, 24000, state.range(0)), method});
}

void turning_from_lines(benchmark::State& state) {
  const Model model = end_mill(false);
  Frf frf{.window_decay_per_s = 5};
  for (std::int64_t i = 1; i <= state.range(0); ++i) {
    frf.frequency_hz.push_back(5000.0 * static_cast<double>(i) /
                               static_cast<double>(state.range(0)));
    frf.compliance.push_back(compliance(model, {}, frf.frequency_hz.back()));
  }
  time_chart(state, {.unfitted_frfs = {frf}}, kBoring, {rpm(400, 2400, 400)});
}

void by_speeds_and_band(benchmark::internal::Benchmark* runs) {
  runs->ArgNames({"speeds", "band"})
      ->Args({400, 0})
      ->Args({4000, 0})
      ->Args({400, 1})
      ->MeasureProcessCPUTime()
      ->Unit(benchmark::kMillisecond);
}

BENCHMARK(turning)->Apply(by_speeds_and_band);
BENCHMARK(turning_with_process_damping)->Apply(by_speeds_and_band);
BENCHMARK_CAPTURE(milling, average, Method::average)->Apply(by_speeds_and_band);
BENCHMARK_CAPTURE(milling, exact, Method::exact)->Apply(by_speeds_and_band);
BENCHMARK(turning_from_lines)
    ->ArgName("lines")
    ->Arg(5000)
    ->Arg(50000)
    ->MeasureProcessCPUTime()
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace taplobe

BENCHMARK_MAIN();
