// Listing and filtering a plant's database, against only walking its folders.
#include <benchmark/benchmark.h>
#include <fmt/core.h>

#include <fstream>

#include "storage/database/database.h"
#include "tests/support/files.h"

namespace taplobe {
namespace {

namespace fs = std::filesystem;

/// `tests` tests, `tests_each` to a configuration. Files are copied from one real configuration for
/// each overhang, since syncing each to the disk would take minutes.
void fill(const fs::path& database, const fs::path& originals, int tests, int tests_each) {
  constexpr int kOverhangs = 10;
  std::vector<fs::path> folders;
  for (int i = 0; i < kOverhangs; ++i) {
    const Configuration original(originals, fmt::format("original/{}", i));
    original.set_attributes({parse_attribute(fmt::format("overhang={}mm", 30 + 5 * i)),
                             parse_attribute("diameter=12mm"), parse_attribute("teeth=4"),
                             parse_attribute("holder=HSK63 shrink fit")});
    for (int test = 0; test < tests_each; ++test) {
      original.add_test({.model = Model{.modes = {{922, 0.011, 1.34e6}}}});
    }
    folders.push_back(original.folder());
  }
  for (int i = 0; i < tests / tests_each; ++i) {
    const Configuration copy(database, fmt::format("machine-{}/tool-{}", i % 50, i));
    fs::create_directories(copy.folder());
    fs::copy(folders[i % kOverhangs], copy.folder());
  }
}

void list_and_filter(benchmark::State& state) {
  const test::Scratch scratch;
  const fs::path database = scratch.path("db");
  fill(database, scratch.path("originals"), static_cast<int>(state.range(0)),
       static_cast<int>(state.range(1)));
  using Clock = std::chrono::steady_clock;
  const auto start = Clock::now();
  state.counters["files"] =
      static_cast<double>(std::distance(fs::recursive_directory_iterator(database), {}));
  const std::chrono::duration<double> walk = Clock::now() - start;

  Findings findings;
  const auto list = [&] {
    const auto before = Clock::now();
    state.counters["found"] = static_cast<double>(
        list_configurations(database, {Filter("overhang>60mm")}, findings).size());
    return std::chrono::duration<double>(Clock::now() - before);
  };
  state.counters["first_listing_s"] = list().count();
  for ([[maybe_unused]] auto iteration : state) {
    state.counters["times_a_bare_walk"] = list() / walk;
  }
}

BENCHMARK(list_and_filter)
    ->ArgNames({"tests", "per_configuration"})
    ->Args({10000, 4})
    ->Args({10000, 1})
    ->Iterations(3)
    ->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace taplobe

BENCHMARK_MAIN();
