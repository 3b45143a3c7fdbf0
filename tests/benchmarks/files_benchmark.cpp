// Time and memory to read a four-channel recording at 25.6 kHz, from one minute to ten.
#include <benchmark/benchmark.h>
#include <malloc.h>

#include <fstream>
#include <random>

#include "storage/formats/write_file.h"
#include "tests/support/files.h"

namespace taplobe {
namespace {

constexpr double kRate = 25600;
constexpr std::size_t kChannels = 4;

/// Noise with the six digits that a logger writes.
Recording noise(std::size_t length) {
  Recording recording{.rate_hz = kRate};
  std::minstd_rand random(1);
  for (std::size_t c = 0; c < kChannels; ++c) {
    Channel channel{.quantity = c == 0 ? Quantity::force : Quantity::acceleration,
                    .samples = std::vector<double>(length)};
    for (double& sample : channel.samples) {
      sample = (static_cast<double>(random() % 2'000'000) - 1e6) / 1e5;
    }
    recording.channels.push_back(std::move(channel));
  }
  return recording;
}

/// A line of /proc/self/status, in bytes.
double memory(std::string_view key) {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != key) {
  }
  double kibibytes = 0;
  status >> kibibytes;
  return 1024 * kibibytes;
}

void read_recording(benchmark::State& state, const std::string& extension) {
  const auto length =
      static_cast<std::size_t>(60 * kRate) * static_cast<std::size_t>(state.range(0));
  const test::Scratch scratch;
  std::string path;
  {
    FileContents contents;
    contents.recordings.push_back(noise(length));
    path = scratch.write("recording" + extension, write_contents(contents, extension));
  }
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;  // Resets the peak.
  const double before = memory("VmRSS:");
  for ([[maybe_unused]] auto pass : state) {
    if (read_file(path).recordings.at(0).length() != length) {
      state.SkipWithError("Samples were lost.");
    }
  }
  const auto values = static_cast<double>(length * kChannels);
  state.counters["file_MB"] = static_cast<double>(std::filesystem::file_size(path)) / 1e6;
  state.counters["peak_bytes_a_sample"] = (memory("VmHWM:") - before) / values;
  state.counters["time_a_sample"] = {values,
                                     benchmark::Counter::kIsRate | benchmark::Counter::kInvert};
}

void in_minutes(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgName("minutes")->Arg(1)->Arg(10)->Iterations(1)->Unit(benchmark::kSecond);
}

BENCHMARK_CAPTURE(read_recording, csv, ".csv")->Apply(in_minutes);
BENCHMARK_CAPTURE(read_recording, wav, ".wav")->Apply(in_minutes);
BENCHMARK_CAPTURE(read_recording, uff58b, ".bunv")->Apply(in_minutes);

}  // namespace
}  // namespace taplobe

BENCHMARK_MAIN();
