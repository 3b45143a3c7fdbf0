// Finds the six coefficients from made-up dynamometer recordings of seeded cutters and materials.
// Usage: coefficients_study [TESTS [FIRST_SEED]]

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "tests/support/coefficient_trials.h"
#include "tests/support/marks.h"

int main(int argc, char** argv) {
  using namespace taplobe;
  const int tests = argc > 1 ? std::stoi(argv[1]) : 100;
  const std::uint64_t first = argc > 2 ? std::stoull(argv[2]) : 1001;
  std::array<double, 6> worst{};
  int within = 0;
  int covered = 0;
  int doubted = 0;
  for (std::uint64_t seed = first; seed < first + static_cast<std::uint64_t>(tests); ++seed) {
    test::Draw draw(seed);
    const test::DynamometerTest made = test::random_dynamometer_test(draw);
    const Identification found =
        identify_from_forces(test::calibration_of(made), test::steady_means(made, draw));
    const auto ratios = test::over_truth(found.coefficients.value, made);
    const auto sigmas = test::over_truth(found.coefficients.sigma, made);
    double most = 0;
    for (std::size_t i = 0; i < ratios.size(); ++i) {
      const double error = std::abs(ratios[i] - 1);
      worst[i] = std::max(worst[i], error);
      most = std::max(most, error);
      covered += error <= 2 * sigmas[i] ? 1 : 0;
    }
    within += most <= 0.02 ? 1 : 0;
    doubted += found.findings.empty() ? 0 : 1;
    if (most > 0.02) {
      fmt::print("seed {}: a coefficient is {:.1f}% off\n", seed, 100 * most);
    }
  }
  fmt::print("All six within 2%: {} of {}; with a finding: {}; within two sigma: {} of {}\n",
             within, tests, doubted, covered, 6 * tests);
  fmt::print("Worst, in %: kt {:.2f}, kr {:.2f}, ka {:.2f}, kte {:.2f}, kre {:.2f}, kae {:.2f}\n",
             100 * worst[0], 100 * worst[1], 100 * worst[2], 100 * worst[3], 100 * worst[4],
             100 * worst[5]);

  test::Marks marks;
  marks.expect(within == tests, "every coefficient within 2%");
  marks.expect(10 * covered >= 9 * 6 * tests, "two sigma hold nine in ten");
  marks.expect(doubted == 0, "no finding on sound recordings");
  return marks.exit_status();
}
