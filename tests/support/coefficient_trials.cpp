#include "tests/support/coefficient_trials.h"

#include "stability/trials/coefficients/steady_force.h"

namespace taplobe::test {

CalibrationCut calibration_of(const DynamometerTest& test) {
  return {{.teeth = test.teeth,
           .diameter_m = test.diameter_m,
           .radial_depth_m = test.immersion * test.diameter_m,
           .direction = test.up ? MillingDirection::up : MillingDirection::down},
          test.rev_per_s,
          test.depth_m};
}

std::vector<FeedMeans> steady_means(const DynamometerTest& test, Draw& draw) {
  std::vector<FeedMeans> means;
  for (const double feed_m : kTestFeedsM) {
    means.push_back({feed_m});
    for (const SteadyChannel& channel :
         steady_force(dynamometer_recording(test, feed_m, draw), test.rev_per_s).channels) {
      means.back().value.push_back(channel.mean_n);
      means.back().sigma.push_back(channel.sigma_n);
    }
  }
  return means;
}

std::array<double, 6> over_truth(const Coefficients& found, const DynamometerTest& test) {
  return {found.kt_pa / test.cutting_pa[0],         found.kr_pa / test.cutting_pa[1],
          found.ka_pa / test.cutting_pa[2],         found.kte_n_per_m / test.edge_n_per_m[0],
          found.kre_n_per_m / test.edge_n_per_m[1], found.kae_n_per_m / test.edge_n_per_m[2]};
}

}  // namespace taplobe::test
