// The exact limits of seeded set-ups against the simulation, and against a scan of the multipliers.
// Usage: exact_study [SEEDS], for each kind of cutter and each hardship.
// Fails if a limit is too deep, or the simulation does what the multipliers do not explain. The
// table of full cuts has no mark: teeth that leave the work are outside what the lobes model.

#include <fmt/core.h>

#include <cmath>
#include <cstdio>
#include <string>

#include "tests/support/limit_check.h"
#include "tests/support/marks.h"

namespace taplobe::test {
namespace {

constexpr int kScanSteps = 12;
constexpr double kFrequencyTolerance = 0.01;

enum class Agreement { agrees, no_limit, bound_only, thin_island, other_line, too_deep, disagrees };

constexpr std::array kAgreementNames{"Agrees",     "No limit", "Bound only", "Thin island",
                                     "Other line", "Too deep", "Disagrees"};

Agreement examine(const MillingSetup& setup) {
  const SimulatedLimit result = simulate_limit(setup);
  const std::optional<Limit>& limit = result.exact.limit;
  if (result.below.rate_per_s >= 0 ||
      chatter_below(setup, limit ? limit->depth_m : setup.cut.max_depth_m, kScanSteps)) {
    return Agreement::too_deep;
  }
  if (!limit || !result.exact.converged) {
    return limit ? Agreement::bound_only : Agreement::no_limit;
  }
  const bool grows = result.above->rate_per_s > 0;
  if (grows && result.frequency_error() < kFrequencyTolerance) {
    return Agreement::agrees;
  }
  // Within the 3% an island may end, or another line take over. Then the multipliers must say so.
  const ExactVerdict there =
      exact_verdict(setup.model, setup.cut, setup.rev_per_s, 1.03 * limit->depth_m);
  if (there.stable == grows || !is_line_of(there, result.above->frequency_hz)) {
    return Agreement::disagrees;
  }
  return grows ? Agreement::other_line : Agreement::thin_island;
}

bool run(unsigned seeds) {
  std::string exceptions;
  bool sound = true;
  fmt::print("| Hardship |");
  for (const char* name : kAgreementNames) {
    fmt::print(" {} |", name);
  }
  fmt::print("\n|---|---|---|---|---|---|---|---|\n");
  for (const Hardship hardship : kHardships) {
    std::array<int, kAgreementNames.size()> counts{};
    for (const CutterFamily family : kCutterFamilies) {
      for (unsigned seed = 0; seed < seeds && is_quick_to_check(family, hardship); ++seed) {
        const Agreement agreement = examine(random_milling_setup(family, seed, hardship));
        ++counts.at(static_cast<std::size_t>(agreement));
        sound = sound && agreement != Agreement::too_deep && agreement != Agreement::disagrees;
        if (agreement > Agreement::no_limit) {
          exceptions += fmt::format("{}, {}, seed {}: {}\n", to_string(hardship), to_string(family),
                                    seed, kAgreementNames.at(static_cast<std::size_t>(agreement)));
        }
      }
    }
    fmt::print("| {} |", to_string(hardship));
    for (const int count : counts) {
      fmt::print(" {} |", count);
    }
    fmt::print("\n");
    std::fflush(stdout);
  }
  fmt::print("\n{}", exceptions);
  return sound;
}

/// The full cut, from a plunge and with teeth that leave the work, 5% below and above the limit.
void run_full_cuts(unsigned seeds) {
  fmt::print(
      "\n| Cutter | Within 5% | Still settles above | Chatters below |\n|---|---|---|---|\n");
  for (const CutterFamily family : kCutterFamilies) {
    std::array<int, 3> counts{};
    for (unsigned seed = 0; seed < seeds; ++seed) {
      const MillingSetup setup = random_milling_setup(family, seed);
      if (const auto limit = exact_limit(setup.model, setup.cut, setup.rev_per_s).limit) {
        const auto settles = [&](double share) {
          return simulate_cut(setup.model, setup.cut, setup.rev_per_s, share * limit->depth_m)
              .stable;
        };
        ++counts.at(settles(0.95) ? static_cast<std::size_t>(settles(1.05)) : 2);
      }
    }
    fmt::print("| {} | {} | {} | {} |\n", to_string(family), counts[0], counts[1], counts[2]);
  }
}

}  // namespace
}  // namespace taplobe::test

int main(int argc, char** argv) {
  const unsigned seeds = argc > 1 ? static_cast<unsigned>(std::stoul(argv[1])) : 6;
  taplobe::test::Marks marks;
  marks.expect(taplobe::test::run(seeds), "no limit is too deep, and none disagrees");
  taplobe::test::run_full_cuts(4 * seeds);
  return marks.exit_status();
}
