// How often the 90% band of a chart holds the true limit, over seeded random machines that are
// measured and fitted. Usage: band_study [MACHINES [lines|hits [SPREAD]]]

#include <fmt/core.h>

#include <cmath>
#include <string>

#include "tests/support/band_coverage.h"
#include "tests/support/marks.h"

int main(int argc, char** argv) {
  using namespace taplobe::test;
  const int machines = argc > 1 ? std::stoi(argv[1]) : 200;
  const CoverageOptions options{argc > 2 && std::string(argv[2]) == "hits",
                                argc > 3 ? std::stod(argv[3]) : 0};
  std::array<Tally, kCoverageCuts.size()> sums;
  for (int seed = 1; seed <= machines; ++seed) {
    const auto tallies = band_coverage(seed, options);
    for (std::size_t i = 0; i < sums.size(); ++i) {
      sums[i] += tallies[i];
      if (tallies[i].chattering > 0) {
        fmt::print("machine {}, {}: a recommended cut chatters\n", seed, kCoverageCuts[i]);
      }
    }
  }
  Marks marks;
  for (std::size_t i = 0; i < sums.size(); ++i) {
    const Tally& sum = sums[i];
    fmt::print(
        "{}: of {} limits {:.1f}% lie in the band and {:.1f}% below it; mean band +-{:.2f}%; {} of "
        "{} recommended cuts chatter\n",
        kCoverageCuts[i], sum.limits, 100.0 * sum.held / sum.limits,
        100.0 * sum.too_deep / sum.limits, 100 * std::expm1(sum.width / sum.limits / 2),
        sum.chattering, sum.recommended);
    marks.expect(100 * sum.held >= 85 * sum.limits && 100 * sum.held <= 97 * sum.limits,
                 "the band holds 85 to 97%");
    marks.expect(sum.chattering == 0, "no recommended cut chatters");
  }
  return marks.exit_status();
}
