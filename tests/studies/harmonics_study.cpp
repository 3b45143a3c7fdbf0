// The exact method's two discretisations against each other, and its worst direction of feed
// against a scan of the directions. Usage: harmonics_study [SEEDS] [FIRST_SEED], for each kind of
// cutter and each hardship.

#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "tests/support/limit_check.h"
#include "tests/support/marks.h"

namespace taplobe::test {
namespace {

/// The scan costs as much as this many limits, so it is made on one set-up in kScanEvery.
constexpr int kScannedDirections = 48;
constexpr unsigned kScanEvery = 10;
/// An odd number, so that the second half turn falls between the directions of the first.
constexpr int kDirectionsNearAFlip = 121;

struct Errors {
  std::vector<double> shares;

  void add(double share, double notable, const std::string& name) {
    shares.push_back(share);
    if (std::abs(share) > notable) {
      fmt::print("{}: {:+.2f}%\n", name, 100 * share);
      std::fflush(stdout);
    }
  }
  double part_within(double share) const {
    return static_cast<double>(
               std::ranges::count_if(shares, [&](double one) { return std::abs(one) <= share; })) /
           static_cast<double>(shares.size());
  }
  void print(const char* title) const {
    fmt::print(
        "{}: {} set-ups, {:.2f}% within 0.1%; at most {:.2f}% too deep and {:.2f}% too shallow\n",
        title, shares.size(), 100 * part_within(1e-3), 100 * std::ranges::max(shares),
        -100 * std::ranges::min(shares));
  }
};

int run(unsigned seeds, unsigned first_seed) {
  Errors limits;
  Errors directions;
  Errors flips;
  const auto examine = [&](const MillingSetup& setup, unsigned seed, const std::string& kind) {
    const std::string name = fmt::format("{}, seed {}", kind, seed);
    if (const auto error = harmonics_error(setup)) {
      limits.add(*error, 1e-3, name);
      if (seed % kScanEvery == 0) {
        const DirectionErrors errors =
            direction_errors(setup, Discretisation::automatic, kScannedDirections);
        directions.add(std::max(errors.over_least, 0.0) + errors.in_own_direction, 2e-3,
                       name + ", worst direction");
      }
    }
  };
  for (unsigned seed = first_seed; seed < first_seed + seeds; ++seed) {
    examine(random_shaped_setup(seed), seed, "shaped");
    for (const CutterFamily family : {CutterFamily::straight, CutterFamily::helical}) {
      const MillingSetup setup =
          near_a_flip(random_milling_setup(family, seed), 0.012 * (static_cast<int>(seed % 7) - 3));
      const DirectionErrors errors =
          direction_errors(setup, Discretisation::automatic, kDirectionsNearAFlip);
      flips.add(std::max(errors.over_least, 0.0) + errors.in_own_direction, 2e-3,
                fmt::format("near a flip, {}, seed {}", to_string(family), seed));
    }
    for (const Hardship hardship : kHardships) {
      for (const CutterFamily family : kCutterFamilies) {
        if (is_quick_to_check(family, hardship)) {
          examine(random_milling_setup(family, seed, hardship), seed,
                  to_string(hardship) + ", " + to_string(family));
        }
      }
    }
  }
  limits.print("Harmonics against collocation");
  directions.print("The worst direction against the scan");
  flips.print("The same near a flip, against a finer scan");
  Marks marks;
  marks.expect(limits.part_within(1e-3) >= 0.995, "99.5% of the limits agree to 0.1%");
  marks.expect(std::ranges::max(limits.shares) < 5e-3, "no limit is 0.5% too deep");
  marks.expect(std::max(std::ranges::max(directions.shares), std::ranges::max(flips.shares)) < 5e-3,
               "no direction is 0.5% shallower than the worst one found");
  return marks.exit_status();
}

}  // namespace
}  // namespace taplobe::test

int main(int argc, char** argv) {
  const auto argument = [&](int i, unsigned otherwise) {
    return argc > i ? static_cast<unsigned>(std::stoul(argv[i])) : otherwise;
  };
  return taplobe::test::run(argument(1, 100), argument(2, 1000));
}
