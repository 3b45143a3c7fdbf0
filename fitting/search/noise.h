#pragma once

#include "fitting/search/estimate.h"

namespace taplobe::fitting {

/// How much each line counts, judged from what a fit leaves over. A line's variance is taken as
///   noise scale * stated scatter + misfit * (mean |G|^2 + |G|^2 / 10).
/// The noise scale comes from differences between nearby residuals, and the misfit is the least
/// that makes the mean of |residual|^2 / variance one (Paule and Mandel). So lines count about
/// alike while modes are missing or the data is not a sum of modes, and by their noise once nothing
/// else is left, which is the maximum-likelihood fit.
struct Weights {
  /// 2 / variance, less for correlated and for stray lines: sum of weight |residual|^2 is chi^2.
  PerLine<double> weight;

  /// The robust loss's factor: 1, or near 0 for a line far off while its neighbours are not.
  PerLine<double> belief;

  std::vector<double> noise_scale;  ///< For each curve.
  double misfit_share = 0;          ///< Of chi^2: 0 where noise explains all, near 1 where none.

  void divide_by(double factor);
};

Weights weigh(const FrfSet& set, const PerLine<Complex>& residuals);

double chi_squared(const Weights& weights, const PerLine<Complex>& residuals);

/// How many times more lines share their residual than the FRFs state: 1 for pure noise, tens for a
/// smooth misfit.
double excess_correlation(const FrfSet& set, const Weights& weights,
                          const PerLine<Complex>& residuals);

/// weigh() over that excess: each line counts for what it tells by itself.
Weights fair_weights(const FrfSet& set, const PerLine<Complex>& residuals);

}  // namespace taplobe::fitting
