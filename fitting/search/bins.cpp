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

std::vector<Bin> binned(const FrfSet& set, const Weights& weights,
                        const PerLine<Complex>& residuals, const std::vector<Term>& terms,
                        double coarseness) {
  std::vector<Bin> bins;
  for (std::size_t c = 0; c < set.curves.size(); ++c) {
    const Curve& curve = set.curves[c];
    for (std::size_t k = 0; k < curve.omega.size();) {
      const double end = curve.omega[k] + coarseness * pole_distance(terms, curve, curve.omega[k]);
      Bin bin{.curve = c};
      do {
        const double weight = weights.weight[c][k];
        bin.weight += weight;
        bin.omega += weight * curve.omega[k];
        bin.value += weight * residuals[c][k];
        ++k;
      } while (k < curve.omega.size() && curve.omega[k] <= end);
      if (bin.weight > 0) {
        bin.omega /= bin.weight;
        bin.value = bin.value / bin.weight + sum_of(terms, curve, bin.omega);
        bins.push_back(bin);
      }
    }
  }
  return bins;
}

}  // namespace taplobe::fitting
