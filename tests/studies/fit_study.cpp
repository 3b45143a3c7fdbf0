// Fits seeded random machines and compares with their truth: fit_study [COUNT [FIRST_SEED]].
#include <algorithm>
#include <cmath>
#include <string>

#include <fmt/core.h>

#include "base/parallel.h"
#include "fitting/plausibility.h"
#include "tests/support/fit_scores.h"
#include "tests/support/marks.h"

int main(int argc, char** argv) {
  using namespace taplobe;
  std::vector<test::FitScore> scores(argc > 1 ? std::stoul(argv[1]) : 400);
  const std::size_t first = argc > 2 ? std::stoul(argv[2]) : 1;
  parallel_for(scores.size(), [&](std::size_t i) { scores[i] = test::score_fit(first + i); });

  fmt::print("seed  modes  fitted  noise  trust  depth error  in band  worst error/bound\n");
  for (const test::FitScore& score : scores) {
    double worst = 0;
    for (const double error : score.over_bound) {
      worst = std::max(worst, std::abs(error));
    }
    fmt::print("{:4} {:6} {:7} {:5.1f}% {:>6} {:11.2f}% {:>8} {:18.1f}\n", score.seed,
               score.true_modes, score.fitted_modes, 100 * score.noise, to_string(score.trust),
               100 * score.depth_error, score.in_band ? "yes" : "no", worst);
  }
  const test::FitSummary summary = test::summarise(scores);
  fmt::print(
      "\nmachines                         {}\n"
      "any-speed depth within 3%        {:.1f}% (worst {:.2f}%)\n"
      "90% band holds the true depth    {:.1f}%\n"
      "negative stiffnesses             {}\n"
      "separable modes                  {}\n"
      "scatter over Cramér-Rao bound    {:.2f}\n"
      "scatter over stated sigma        {:.2f}\n"
      "angles within 2 deg              {:.1f}% of {} (worst {:.2f} deg, its bound {:.2f} deg)\n"
      "worst angle with bound < 0.67    {:.2f} deg\n",
      scores.size(), 100 * summary.within_3_percent, 100 * summary.worst_depth_error,
      100 * summary.in_band, summary.negative_stiffnesses, summary.separable_modes,
      summary.scatter_over_bound, summary.scatter_over_sigma, 100 * summary.angles_within_2_deg,
      summary.angles, summary.worst_angle_deg, summary.bound_of_worst_angle_deg,
      summary.worst_clear_angle_deg);

  test::Marks marks;
  marks.expect(summary.within_3_percent >= 0.95, "95% of the any-speed depths within 3%");
  marks.expect(summary.negative_stiffnesses == 0, "no negative stiffness");
  marks.expect(summary.scatter_over_bound <= 1.3, "scatter within 1.3 times the Cramér-Rao bound");
  marks.expect(summary.worst_clear_angle_deg <= 2, "angles within 2 deg where the noise allows it");
  marks.expect(summary.in_band >= 0.85 && summary.in_band <= 0.97, "the band holds 85 to 97%");
  return marks.exit_status();
}
