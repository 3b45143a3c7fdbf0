#pragma once

#include "fitting/search/noise.h"

namespace taplobe::fitting {

/// Neighbouring lines as one.
struct Bin {
  std::size_t curve = 0;
  double omega = 0;  ///< The lines' weighted mean.
  double weight = 0;
  Complex value;  ///< The terms' sum at `omega`, plus the lines' weighted mean residual.
};

/// Merges lines into bins no wider than `coarseness` times the distance to the nearest pole of
/// `terms`. Residuals are averaged, not compliances, so a peak's curvature brings no bias: fitting
/// the bins moves the terms as fitting the lines would, at a cost that the number of lines does not
/// enter. Terms that are in the residuals but not in `terms` are in effect held still.
std::vector<Bin> binned(const FrfSet& set, const Weights& weights,
                        const PerLine<Complex>& residuals, const std::vector<Term>& terms,
                        double coarseness);

}  // namespace taplobe::fitting
