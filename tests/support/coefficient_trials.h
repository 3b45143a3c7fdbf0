#pragma once

#include <array>
#include <vector>

#include "stability/trials/coefficients/identification.h"
#include "tests/support/dynamometer.h"

namespace taplobe::test {

inline const std::vector<double> kTestFeedsM{0.05e-3, 0.1e-3, 0.15e-3, 0.2e-3};

CalibrationCut calibration_of(const DynamometerTest& test);

/// The product's means of a recording at each of kTestFeedsM.
std::vector<FeedMeans> steady_means(const DynamometerTest& test, Draw& draw);

/// kt, kr, ka, kte, kre and kae, each over its true value.
std::array<double, 6> over_truth(const Coefficients& found, const DynamometerTest& test);

}  // namespace taplobe::test
