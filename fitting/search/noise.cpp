#include "fitting/search/noise.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/statistics.h"
#include "base/vectorised.h"

namespace taplobe::fitting {
namespace {

/// A stated variance may cover errors that leave no scatter, so it is never lowered further.
constexpr double kLeastNoiseScale = 0.6;

/// Pure noise passes this many times its mean power on one line in a thousand.
constexpr double kStrayPower = 7;

double count_of(const auto& lines) { return static_cast<double>(lines.size()); }

/// Lines this far apart have independent noise.
std::size_t independent_lag(const Curve& curve) {
  return std::min(static_cast<std::size_t>(std::lround(2 * curve.correlated_lines - 1)),
                  curve.omega.size() / 4);
}

TAPLOBE_VECTORISED double noise_scale(const Curve& curve, const std::vector<Complex>& residuals) {
  const std::size_t lag = std::max<std::size_t>(1, independent_lag(curve));
  std::vector<double> powers(residuals.size() - std::min(residuals.size(), 2 * lag));
  for (std::size_t k = 0; k < powers.size(); ++k) {
    const double real =
        residuals[k].real() - 2 * residuals[k + lag].real() + residuals[k + 2 * lag].real();
    const double imag =
        residuals[k].imag() - 2 * residuals[k + lag].imag() + residuals[k + 2 * lag].imag();
    powers[k] = (real * real + imag * imag) /
                (curve.scatter[k] + 4 * curve.scatter[k + lag] + curve.scatter[k + 2 * lag]);
  }
  // The mean of an exponential distribution, from values cut off at five times a first guess. A
  // few hundred lines give that guess to a tenth, and its error then moves the mean by 0.3%.
  constexpr double kCut = 5;
  constexpr std::size_t kEnoughToGuess = 256;
  std::vector<double> some;
  for (std::size_t k = 0; k < powers.size();
       k += std::max<std::size_t>(1, powers.size() / kEnoughToGuess)) {
    some.push_back(powers[k]);
  }
  const double ceiling = kCut * statistics::median(std::move(some)) / std::numbers::ln2;
  double sum = 0;
  for (const double power : powers) {
    sum += power < ceiling ? power : ceiling;
  }
  return std::max(kLeastNoiseScale, sum / count_of(powers) / (1 - std::exp(-kCut)));
}

/// A mode that is still missing spoils its neighbours too, so it is not taken for a stray line.
/// `power` is that of each residual.
TAPLOBE_VECTORISED std::vector<double> beliefs(const Curve& curve, std::span<const double> power,
                                               double scale) {
  const int count = static_cast<int>(power.size());
  const int near = 2 + static_cast<int>(independent_lag(curve) / 2);
  const int far = 3 * near;
  std::vector<double> running(power.size() + 2 * static_cast<std::size_t>(far) + 1);
  const auto below = running.begin() + far;  // The sum of the powers below each line.
  std::partial_sum(power.begin(), power.end(), below + 1);
  std::fill(below + count, running.end(), below[count]);
  std::vector<double> belief(power.size());
  for (int k = 0; k < count; ++k) {
    const int lower = std::max(1, std::min(k, far) + 1 - near);
    const int upper = std::max(1, std::min(count - k, far + 1) - near);
    const double neighbours = std::max((below[k + 1 - near] - below[k - far]) / lower,
                                       (below[k + far + 1] - below[k + near]) / upper);
    const double usual = kStrayPower * std::max(scale * curve.scatter.begin()[k], neighbours);
    const double share = usual / std::max(usual, power.begin()[k]);
    belief.begin()[k] = share * share;
  }
  return belief;
}

/// The lines of all the curves, one after another.
struct Pool {
  std::vector<double> power;  ///< Of the residual.
  std::vector<double> noise;
  std::vector<double> shape;  ///< How misfit is spread.
  double independent_lines = 0;
};

/// Judges each curve's noise scale and beliefs, and pools its lines. The curves share one misfit,
/// since an error in any of them moves the limits alike.
TAPLOBE_VECTORISED Pool pooled(const FrfSet& set, const PerLine<Complex>& residuals,
                               Weights& weights) {
  constexpr double kLeastMeanPower = 1e-6;
  const std::size_t all = set.line_count();
  Pool pool{std::vector<double>(all), std::vector<double>(all), std::vector<double>(all)};
  std::size_t first = 0;
  double mean = kLeastMeanPower;
  for (std::size_t c = 0; c < set.curves.size(); ++c) {
    const Curve& curve = set.curves[c];
    const std::span<double> power = std::span(pool.power).subspan(first, curve.value.size());
    for (std::size_t k = 0; k < power.size(); ++k) {
      power[k] = std::norm(residuals[c][k]);
    }
    const double scale = weights.noise_scale.emplace_back(noise_scale(curve, residuals[c]));
    const std::vector<double>& belief = weights.belief.emplace_back(beliefs(curve, power, scale));
    double sum = 0;
#pragma GCC ivdep
    for (std::size_t k = 0; k < power.size(); ++k) {
      const double noise = scale * curve.scatter[k];
      const double own = belief[k] * std::norm(curve.value[k]);
      const double shape = own > kStrayPower * noise ? std::min(own, 1.0) : 0;
      power[k] *= belief[k];
      pool.noise[first + k] = noise;
      pool.shape[first + k] = shape;
      sum += shape;
    }
    mean += sum / static_cast<double>(all);
    first += power.size();
    pool.independent_lines += count_of(curve.value) / curve.correlated_lines;
  }
  for (double& own : pool.shape) {
    own = mean + 0.1 * own;
  }
  return pool;
}

/// Solves mean(power / (noise + misfit shape)) = what noise may reach by chance. Newton's method on
/// the mean's reciprocal, which is concave, rises to the root from zero.
TAPLOBE_VECTORISED double misfit_level(const Pool& pool) {
  const std::vector<double>& power = pool.power;
  const std::vector<double>& shape = pool.shape;
  const double target =
      count_of(power) * (1 + std::min(0.5, 3 / std::sqrt(pool.independent_lines)));
  double misfit = 0;
  for (int step = 0; step < 40; ++step) {
    double sum = 0;
    double slope = 0;
    for (std::size_t k = 0; k < power.size(); ++k) {
      const double inverse = 1 / (pool.noise[k] + misfit * shape[k]);
      sum += power[k] * inverse;
      slope += power[k] * inverse * inverse * shape[k];
    }
    if (sum < 1.005 * target) {
      break;
    }
    misfit += (sum / target - 1) * sum / slope;
  }
  return misfit;
}

}  // namespace

void Weights::divide_by(double factor) {
  for (std::vector<double>& of_curve : weight) {
    std::ranges::for_each(of_curve, [share = 1 / factor](double& value) { value *= share; });
  }
}

TAPLOBE_VECTORISED Weights weigh(const FrfSet& set, const PerLine<Complex>& residuals) {
  Weights weights;
  const Pool pool = pooled(set, residuals, weights);
  const double misfit = misfit_level(pool);
  double whole = 0;
  double of_misfit = 0;
  std::size_t first = 0;
  for (std::size_t c = 0; c < set.curves.size(); ++c) {
    std::vector<double>& weight = weights.weight.emplace_back(weights.belief[c]);
    const Curve& curve = set.curves[c];
    const double share = 1 / curve.correlated_lines;
#pragma GCC ivdep
    for (std::size_t k = 0; k < weight.size(); ++k) {
      const double noise = pool.noise[first + k];
      const double rest = misfit * pool.shape[first + k];
      const double inverse = 1 / (noise + rest);
      // A misfit is smooth as well, so beside it a line's noise is not the more shared.
      const double shared = 1 + (curve.shared[k] - 1) * noise * inverse;
      weight[k] *= 2 * share / (shared * noise + rest);
      whole += share * pool.power[first + k] * inverse;
      of_misfit += share * pool.power[first + k] * inverse * inverse * rest;
    }
    first += weight.size();
  }
  weights.misfit_share = whole > 0 ? of_misfit / whole : 0;
  return weights;
}

TAPLOBE_VECTORISED double chi_squared(const Weights& weights, const PerLine<Complex>& residuals) {
  double sum = 0;
  for (std::size_t c = 0; c < residuals.size(); ++c) {
    for (std::size_t k = 0; k < residuals[c].size(); ++k) {
      sum += weights.weight[c][k] * std::norm(residuals[c][k]);
    }
  }
  return sum;
}

double excess_correlation(const FrfSet& set, const Weights& weights,
                          const PerLine<Complex>& residuals) {
  // Means of independent values have 1/n of their power. The greatest excess over that, for blocks
  // of any length and less what chance gives, is the number of lines that move together.
  constexpr std::size_t kFewestBlocks = 16;
  double excess = 0;
  for (std::size_t c = 0; c < residuals.size(); ++c) {
    std::vector<Complex> blocks = residuals[c];
    for (std::size_t k = 0; k < blocks.size(); ++k) {
      blocks[k] *= std::sqrt(weights.weight[c][k] / 2);
    }
    double greatest = 1;
    for (double length = 1; blocks.size() >= kFewestBlocks; length *= 2) {
      double power = 0;
      for (const Complex& block : blocks) {
        power += std::norm(block) / length / count_of(blocks);
      }
      greatest = std::max(greatest, power / (1 + 2 / std::sqrt(count_of(blocks))));
      for (std::size_t k = 0; 2 * k + 1 < blocks.size(); ++k) {
        blocks[k] = blocks[2 * k] + blocks[2 * k + 1];
      }
      blocks.resize(blocks.size() / 2);
    }
    excess += greatest / count_of(set.curves);
  }
  return excess;
}

Weights fair_weights(const FrfSet& set, const PerLine<Complex>& residuals) {
  Weights weights = weigh(set, residuals);
  weights.divide_by(excess_correlation(set, weights, residuals));
  return weights;
}

}  // namespace taplobe::fitting
