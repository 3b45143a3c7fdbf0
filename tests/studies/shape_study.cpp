// Makes each recommended cut in a plain, separate simulation, in twelve directions of feed, for
// seeded set-ups of every edge shape with runout, edge forces and light feeds.
// Usage: shape_study [SET_UPS [FIRST_SEED]]

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "base/parallel.h"
#include "tests/support/marks.h"
#include "tests/support/shaped_setups.h"

int main(int argc, char** argv) {
  using namespace taplobe::test;
  constexpr int kCutsInSetup = 5;
  std::vector<JudgedSetup> setups(argc > 1 ? std::stoul(argv[1]) : 120);
  const std::uint64_t first_seed = argc > 2 ? std::stoull(argv[2]) : 1;
  taplobe::parallel_for(setups.size(), [&](std::size_t i) {
    setups[i] = judge_shaped_setup(first_seed + i, kCutsInSetup);
  });

  Marks marks;
  std::map<std::string, std::vector<JudgedSetup>> by_shape;
  std::vector<double> errors;
  for (const JudgedSetup& setup : setups) {
    fmt::print("{}", setup.misses);
    if (!setup.stop.empty()) {
      fmt::print("Stop: {}\n", setup.stop);
    }
    marks.expect(setup.cuts > 0 || setup.lowered || !setup.stop.empty(),
                 "a cut, or a reason for none");
    marks.expect(setup.chattering_runs == 0, "no recommended cut chatters");
    by_shape[setup.shape].push_back(setup);
    by_shape["~all"].push_back(setup);
    if (setup.worst_vibration_error > 0) {
      errors.push_back(setup.worst_vibration_error);
    }
  }
  fmt::print("{:10} Set-ups Lowered No cut  Cuts  Runs Repeated Chatter Worst unrest (feeds)\n",
             "Shape");
  for (const auto& [shape, some] : by_shape) {
    JudgedSetup sum;
    for (const JudgedSetup& setup : some) {
      sum.cuts += setup.cuts;
      sum.runs += setup.runs;
      sum.repeated_runs += setup.repeated_runs;
      sum.chattering_runs += setup.chattering_runs;
      sum.worst_unrest = std::max(sum.worst_unrest, setup.worst_unrest);
    }
    fmt::print("{:10} {:7} {:7} {:6} {:5} {:5} {:8} {:7} {:.4f}\n", shape == "~all" ? "all" : shape,
               some.size(), std::ranges::count(some, true, &JudgedSetup::lowered),
               std::ranges::count(some, 0, &JudgedSetup::cuts), sum.cuts, sum.runs,
               sum.repeated_runs, sum.chattering_runs, sum.worst_unrest);
  }
  marks.expect(8 * std::ranges::count(setups, 0, &JudgedSetup::cuts) <= std::ssize(setups),
               "a cut for seven set-ups in eight");
  if (!errors.empty()) {
    std::ranges::sort(errors);
    fmt::print("A set-up's worst difference in vibration: median {:.1f}%, at most {:.1f}%\n",
               100 * errors[errors.size() / 2], 100 * errors.back());
  }
  return marks.exit_status();
}
