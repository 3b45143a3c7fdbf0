// The cost of a compliance against the length of its recording, and of a live tap test against the
// time that it covers. Items are seconds of two channels at 25.6 kHz.

#include <benchmark/benchmark.h>

#include "acquisition/live/impact_session.h"
#include "tests/support/taps.h"

namespace taplobe {
namespace {

void from_recording(benchmark::State& state, SimulatedExciter exciter) {
  SimulatedMachine machine = test::tapped_tool();
  machine.exciter = exciter;
  const Recording recording = test::recorded_hits(machine, static_cast<int>(state.range(0)));
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(test::measured(recording));
  }
  state.SetItemsProcessed(state.iterations() * state.range(0));
}

void live_tap_test(benchmark::State& state) {
  const SimulatedMachine machine = test::tapped_tool();
  const std::unique_ptr<Device> device = open_simulated(machine);
  std::vector<SampleBlock> blocks(100 * static_cast<std::size_t>(state.range(0)));
  for (SampleBlock& block : blocks) {
    block = device->read({}).value_or(SampleBlock{});
  }
  for ([[maybe_unused]] auto iteration : state) {
    ImpactSession session(device->info(), test::sensors_of(machine), {});
    for (const SampleBlock& block : blocks) {
      benchmark::DoNotOptimize(session.feed(block));
    }
  }
  state.SetItemsProcessed(state.iterations() * state.range(0));
}

void in_cpu_time(benchmark::internal::Benchmark* benchmark) {
  benchmark->MeasureProcessCPUTime()->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(from_recording, hammer, SimulatedExciter::hammer)
    ->Arg(5)
    ->Arg(50)
    ->Arg(500)
    ->Apply(in_cpu_time);
BENCHMARK_CAPTURE(from_recording, shaker, SimulatedExciter::random)
    ->Arg(20)
    ->Arg(200)
    ->Apply(in_cpu_time);
BENCHMARK(live_tap_test)->Arg(5)->Arg(20)->Apply(in_cpu_time);

}  // namespace
}  // namespace taplobe

BENCHMARK_MAIN();
