#pragma once

#include <cmath>
#include <vector>

#include <gtest/gtest.h>

#include "fitting/fit.h"
#include "tests/support/random_machines.h"

// Known machines, and checks of their fits, for the tests of fitting.

namespace taplobe {

inline const Axes kAlongX{kAxisX, kAxisX};
inline const Axes kAlongY{kAxisY, kAxisY};
inline const Axes kAcross{kAxisX, kAxisY};
inline const test::Sampling kOnePercent{.high_hz = 3000, .noise = 0.01, .floor_m_per_n = 2e-9};

inline Model three_modes() { return {{{620, 0.03, 2e7}, {1050, 0.02, 1.2e7}, {1900, 0.04, 3e7}}}; }

inline Direction at_degrees(double angle) { return Direction::in_plane(angle * kDegree); }

inline std::vector<Frf> frfs_of(const Model& truth, const std::vector<Axes>& all_axes,
                                const test::Sampling& sampling = kOnePercent) {
  std::vector<Frf> frfs;
  for (const Axes& axes : all_axes) {
    frfs.push_back(test::sampled(truth, axes, sampling, 1 + frfs.size()));
  }
  return frfs;
}

inline std::vector<Mode> seen_modes(const Fit& fit) {
  std::vector<Mode> modes = fit.model.modes;
  std::erase_if(modes, [](const Mode& mode) { return mode.residual; });
  return modes;
}

/// Frequency within a thirtieth of `tolerance`, damping and stiffness within it, direction in 2°.
inline void expect_modes(const Fit& fit, const Model& truth, double tolerance = 0.03) {
  const std::vector<Mode> found = seen_modes(fit);
  ASSERT_EQ(found.size(), truth.modes.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    const Mode& mode = truth.modes[i];
    SCOPED_TRACE(mode.frequency_hz);
    EXPECT_NEAR(found[i].frequency_hz / mode.frequency_hz, 1, tolerance / 30);
    EXPECT_NEAR(found[i].damping_ratio / mode.damping_ratio, 1, tolerance);
    EXPECT_NEAR(found[i].stiffness_n_per_m / mode.stiffness_n_per_m, 1, tolerance);
    EXPECT_GT(std::abs(dot(found[i].direction, mode.direction)), std::cos(2 * kDegree));
    EXPECT_EQ(found[i].body, mode.body);
  }
}

inline double trough_ratio(const Model& fitted, const Model& truth, const Axes& axes = {}) {
  return test::least_real_part(fitted, axes) / test::least_real_part(truth, axes);
}

}  // namespace taplobe
