#include "fitting/search/bins.h"

#include <algorithm>
#include <cmath>

namespace taplobe::fitting {
namespace {

double pole_distance(const std::vector<Term>& terms, const Curve& curve, double omega) {
  constexpr double kFarthest = 0.25;  // Of the frequency, so that a pole has room to move.
  double least = std::pow(kFarthest * omega, 2);
  for (const Term& term : terms) {
    const double across = term.zeta * term.omega + curve.window_decay_per_s;
    least = std::min(least, across * across + (omega - term.omega) * (omega - term.omega));
  }
  return std::sqrt(least);
}

}  // namespace

std::vector<Bins> binned(const FrfSet& set, const Weights& weights,
                         const PerLine<Complex>& residuals, const std::vector<Term>& terms,
                         double coarseness) {
  std::vector<Bins> all(set.curves.size());
  for (std::size_t c = 0; c < set.curves.size(); ++c) {
    const Curve& curve = set.curves[c];
    Bins& bins = all[c];
    for (std::size_t k = 0; k < curve.omega.size();) {
      const double end = curve.omega[k] + coarseness * pole_distance(terms, curve, curve.omega[k]);
      double sum = 0;
      double omega = 0;
      Complex residual;
      do {
        const double weight = weights.weight[c][k];
        sum += weight;
        omega += weight * curve.omega[k];
        residual += weight * residuals[c][k];
        ++k;
      } while (k < curve.omega.size() && curve.omega[k] <= end);
      if (sum > 0) {
        bins.omega.push_back(omega / sum);
        bins.weight.push_back(sum);
        bins.value.push_back(residual / sum);
      }
    }
    add_terms(terms, 1, curve, bins.omega, bins.value);
  }
  return all;
}

}  // namespace taplobe::fitting
