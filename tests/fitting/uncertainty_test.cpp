#include "fitting/uncertainty.h"

#include <gmock/gmock.h>

#include "tests/fitting/fit_checks.h"

namespace taplobe {
namespace {

TEST(FitUncertainty, SigmasMatchTheCramerRaoBound) {
  const Model truth{{{640, 0.03, 9e6, at_degrees(20)}, {1250, 0.03, 1.2e7, at_degrees(70)}}};
  const std::vector<Frf> frfs = frfs_of(truth, {kAlongX, kAlongY, kAcross});
  const std::vector<ModeSigma> bounds = test::cramer_rao_bound(truth, frfs);
  const std::vector<Mode> modes = seen_modes(fit_modes(frfs));
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    for (const auto part : {&ModeSigma::frequency_hz, &ModeSigma::damping_ratio,
                            &ModeSigma::stiffness_n_per_m, &ModeSigma::angle_rad}) {
      EXPECT_NEAR(*modes.at(i).sigma.*part / bounds[i].*part, 1, 0.15);
    }
  }
}

TEST(FitUncertainty, LinesThatShareTheirNoiseCountOnceWhetherStatedOrNot) {
  const Frf plain = test::sampled(three_modes(), kAlongX, {.step_hz = 4, .floor_m_per_n = 2e-8});
  Frf padded{.name = "padded", .correlated_lines = 4};
  for (std::size_t k = 0; k < 4 * plain.compliance.size(); ++k) {
    const double f = plain.frequency_hz[k / 4];
    padded.frequency_hz.push_back(f - 1.5 + static_cast<double>(k % 4));
    padded.compliance.push_back(compliance(three_modes(), kAlongX, padded.frequency_hz.back()) +
                                plain.compliance[k / 4] - compliance(three_modes(), kAlongX, f));
    padded.variance.push_back(4 * plain.variance[k / 4]);
  }
  const auto sigma_of = [](const Frf& frf) {
    const Fit fit = fit_modes({&frf, 1});
    EXPECT_EQ(seen_modes(fit).size(), 3U);
    return seen_modes(fit).at(1).sigma->damping_ratio;
  };
  EXPECT_NEAR(sigma_of(padded) / sigma_of(plain), 1, 0.15);
  padded.correlated_lines = 1;
  padded.variance.clear();
  // Unstated, the shared noise passes for misfit, which errs toward too wide a sigma.
  EXPECT_THAT(sigma_of(padded) / sigma_of(plain),
              ::testing::AllOf(::testing::Gt(0.85), ::testing::Lt(2)));
}

TEST(FitUncertainty, AnUnsureGainMovesAllStiffnessesTogether) {
  std::vector<Frf> frfs = frfs_of(three_modes(), {kAlongX});
  frfs[0].gain_sigma = 0.05;
  const Model model = fit_modes(frfs).model;
  EXPECT_NEAR(model.modes[0].sigma->stiffness_n_per_m / 2e7, 0.05, 0.002);
  EXPECT_NEAR(model.covariance[2 * 12 + 6], 0.05 * 0.05, 1e-4);
}

TEST(FitUncertainty, CombinedModelsKeepTheirOwnErrors) {
  const Model fitted = fit_modes(frfs_of(three_modes(), {kAlongX})).model;
  const Model typed{{{400, 0.02, 1e7, kAxisY, Body::workpiece, ModeSigma{4}}}};
  const Model sum = combined(typed, fitted);
  EXPECT_EQ(with_modes(sum, {1, 2, 3}).covariance, fitted.covariance);
  EXPECT_DOUBLE_EQ(sum.covariance[0], 1e-4);
  EXPECT_EQ(sum.covariance[4], 0);
  EXPECT_EQ(sum.measured_directions, (std::vector{kAxisY, kAxisX}));
  EXPECT_EQ(sum.band.high_hz, fitted.band.high_hz);
}

}  // namespace
}  // namespace taplobe
