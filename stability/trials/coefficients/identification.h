#pragma once

#include <array>
#include <span>
#include <vector>

#include "base/finding.h"
#include "stability/cut/measured_coefficients.h"

// The mean forces and the mean power of a steady cut are straight lines in the feed, and linear in
// the coefficients (revolution_mean.h). Least squares on those lines gives the coefficients.

namespace taplobe {

/// The cuts that were made, alike but for their feeds. The cut's own coefficients are not used.
struct CalibrationCut {
  MillingCut cut;
  double rev_per_s = 0;
  double depth_m = 0;
};

/// What was measured at one feed: Fx, Fy and perhaps Fz on the tool in N, or the cut's power in W.
struct FeedMeans {
  double feed_m = 0;
  std::vector<double> value;
  std::vector<double> sigma;
};

/// Another way to take the channels: Fx is `sign[0]` times the present Fx, or Fy if `swapped`.
struct ForceAxes {
  bool swapped = false;
  std::array<int, 2> sign{1, 1};
};

struct Identification {
  MeasuredCoefficients coefficients;
  std::vector<std::vector<double>> fitted;  ///< As FeedMeans::value, on the lines.
  std::vector<double> at_no_feed;           ///< Where the lines start.
  std::vector<ForceAxes> likelier_axes;     ///< Where the signs look wrong, those that look right.
  Findings findings;
};

/// Each sigma holds the doubt of the means and their scatter about the lines, but not that of the
/// sensor's calibration. Both throw InputError unless there are two feeds that differ by a tenth.
Identification identify_from_forces(const CalibrationCut& made, std::span<const FeedMeans> means);

/// `radial_ratio` stands in for kr / kt, which the power does not show.
Identification identify_from_power(const CalibrationCut& made, std::span<const FeedMeans> means,
                                   double radial_ratio);

}  // namespace taplobe
