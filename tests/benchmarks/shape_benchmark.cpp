// What real edges cost on a 24-mode end mill: one simulated cut in one direction of feed and in
// all, and the average method with a square shoulder and with a corner radius.

#include <benchmark/benchmark.h>

#include "stability/frequency_domain/border.h"
#include "stability/simulation/simulate.h"
#include "storage/settings/cut_file.h"
#include "storage/settings/model_file.h"
#include "tests/support/files.h"

namespace taplobe {
namespace {

Model tool_on_a_plate() {
  Model model = read_model(test::source_file("tests/reference/end-mill/model.toml"));
  model.modes.push_back({310, 0.025, 18e6, kAxisZ});
  return model;
}

MillingCut cut_with_corner(std::int64_t corner_mm) {
  auto cut = std::get<MillingCut>(read_cut(test::source_file("tests/reference/end-mill/cut.toml")));
  cut.corner_radius_m = 1e-3 * static_cast<double>(corner_mm);
  return cut;
}

void simulated_cut(benchmark::State& state) {
  const Model model = tool_on_a_plate();
  MillingCut cut = cut_with_corner(state.range(0));
  cut.helix_rad = {35 * kDegree};
  cut.feeds_every_way = state.range(1) != 0;
  const double depth_m = depth_of(any_speed_limit(model_compliance(model), cut)) / 2;
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(cut_outcome(model, cut, 200, depth_m));
  }
}

void any_speed(benchmark::State& state) {
  const Compliance compliance = model_compliance(tool_on_a_plate());
  const Cut cut = cut_with_corner(state.range(0));
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(any_speed_limit(compliance, cut));
  }
}

void border_at_400_speeds(benchmark::State& state) {
  const Compliance compliance = model_compliance(tool_on_a_plate());
  const Cut cut = cut_with_corner(state.range(0));
  for ([[maybe_unused]] auto iteration : state) {
    const Border border(compliance, cut);
    for (int i = 0; i < 400; ++i) {
      benchmark::DoNotOptimize(border.limit((4000 + 50.0 * i) / 60));
    }
  }
}

BENCHMARK(simulated_cut)->ArgNames({"corner_mm", "every_way"})->ArgsProduct({{0, 2}, {0, 1}});
BENCHMARK(any_speed)->ArgName("corner_mm")->Arg(0)->Arg(2);
BENCHMARK(border_at_400_speeds)->ArgName("corner_mm")->Arg(0)->Arg(2);

}  // namespace
}  // namespace taplobe

BENCHMARK_MAIN();
