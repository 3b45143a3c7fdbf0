#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "fitting/model.h"

namespace taplobe::test {

/// The fit of one random machine against its truth.
struct FitScore {
  std::uint64_t seed = 0;
  std::size_t true_modes = 0;
  std::size_t fitted_modes = 0;
  double noise = 0;
  Trust trust = Trust::good;
  bool stiffness_positive = false;

  double depth_error = 0;  ///< Of the any-speed depth in turning, over the true one, less one.
  bool in_band = false;    ///< The 90% band holds the true any-speed depth.

  /// For each separable mode, which lies three summed half bandwidths from any other: the errors in
  /// frequency, damping and stiffness over their Cramér-Rao bounds, and over the stated sigmas.
  std::vector<double> over_bound;
  std::vector<double> over_sigma;

  /// Of the separable modes, where angles are fitted: each error and its Cramér-Rao bound.
  std::vector<double> angle_errors_deg;
  std::vector<double> angle_bounds_deg;
};

FitScore score_fit(std::uint64_t seed);

struct FitSummary {
  double within_3_percent = 0;  ///< Fraction of the machines.
  double worst_depth_error = 0;
  double in_band = 0;
  std::size_t negative_stiffnesses = 0;
  std::size_t separable_modes = 0;
  double scatter_over_bound = 0;  ///< Root mean square.
  double scatter_over_sigma = 0;
  std::size_t angles = 0;
  double angles_within_2_deg = 0;  ///< Fraction.
  double worst_angle_deg = 0;
  double bound_of_worst_angle_deg = 0;

  /// Among the modes that any fit could place within 2 degrees: their bound is a third of that.
  double worst_clear_angle_deg = 0;
};

FitSummary summarise(const std::vector<FitScore>& scores);

}  // namespace taplobe::test
