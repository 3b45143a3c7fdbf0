#pragma once

#include "fitting/search/noise.h"

namespace taplobe::fitting {

/// Runs of neighbouring lines of one curve, each as one.
struct Bins {
  std::vector<double> omega;  ///< The lines' weighted mean.
  std::vector<double> weight;
  std::vector<Complex> value;  ///< The terms' sum at `omega`, plus the lines' mean residual.
};

/// Merges lines into bins no wider than `coarseness` times the distance to the nearest pole of
/// `terms`. Residuals are averaged, not compliances, so a peak's curvature brings no bias: fitting
/// the bins moves the terms as fitting the lines would, at a cost that the number of lines does not
/// enter. Terms that are in the residuals but not in `terms` are in effect held still. Gives
/// the bins of each curve.
std::vector<Bins> binned(const FrfSet& set, const Weights& weights,
                         const PerLine<Complex>& residuals, const std::vector<Term>& terms,
                         double coarseness);

}  // namespace taplobe::fitting
