#pragma once

#include <array>
#include <string>

#include "acquisition/recording.h"
#include "tests/support/draw.h"

// Made-up dynamometer recordings. They share no code with the product: each tooth's chip is the gap
// to the surface that the teeth before it left, summed over thin slices of a helical edge.

namespace taplobe::test {

struct DynamometerTest {
  int teeth = 4;
  double diameter_m = 0.012;
  double immersion = 0.3;
  bool up = false;
  double helix_rad = 0.5;
  double runout_m = 5e-6;
  double depth_m = 2e-3;
  double rev_per_s = 100;
  std::array<double, 3> cutting_pa{8e8, 2e8, 1e8};  ///< Tangential, radial, axial.
  std::array<double, 3> edge_n_per_m{25e3, 30e3, 2e3};
  double exponent = 0;  ///< Above zero, the force grows as the chip to the power of 1 less this.

  double rate_hz = 10007;
  double speed_error = 0.004;
  double before_s = 0.3;  ///< In the air.
  double ramp_s = 0.15;   ///< While the arc in the work grows, and again while it shrinks.
  double steady_s = 0.6;
  double after_s = 0.3;  ///< Negative: the recording ends in the steady cut.
  double ringing_hz = 2200;
  double decay = 0.03;  ///< Of that ringing, in a radian.
  double noise_n = 3;
  double offset_n = 80;       ///< Each channel's is drawn up to this,
  double drift_n_per_s = 20;  ///< and so is its drift.
};

/// Cutter, material and flaws all drawn.
DynamometerTest random_dynamometer_test(Draw& draw);

/// Fx, Fy and Fz on the tool.
Recording dynamometer_recording(const DynamometerTest& test, double feed_m, Draw& draw);

}  // namespace taplobe::test
