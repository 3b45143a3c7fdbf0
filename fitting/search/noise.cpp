#include "fitting/search/noise.h"

#include <algorithm>
#include <cmath>

#include "base/statistics.h"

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

double noise_scale(const Curve& curve, const std::vector<Complex>& residuals) {
  const std::size_t lag = std::max<std::size_t>(1, independent_lag(curve));
  std::vector<double> powers;
  for (std::size_t k = lag; k + lag < residuals.size(); ++k) {
    powers.push_back(std::norm(residuals[k - lag] - 2.0 * residuals[k] + residuals[k + lag]) /
                     (curve.scatter[k - lag] + 4 * curve.scatter[k] + curve.scatter[k + lag]));
  }
  // The mean of an exponential distribution, from values cut off at five times a first guess.
  constexpr double kCut = 5;
  const double ceiling = kCut * statistics::median(powers) / std::numbers::ln2;
  double sum = 0;
  for (const double power : powers) {
    sum += std::min(power, ceiling);
  }
  return std::max(kLeastNoiseScale, sum / count_of(powers) / (1 - std::exp(-kCut)));
}

/// A mode that is still missing spoils its neighbours too, so it is not taken for a stray line.
std::vector<double> beliefs(const Curve& curve, const std::vector<Complex>& residuals,
                            double scale) {
  const std::size_t count = residuals.size();
  std::vector<double> belief(count, 1);
  const std::size_t near = 2 + independent_lag(curve) / 2;
  const std::size_t far = 3 * near;
  std::vector<double> running(count + 1);
  for (std::size_t k = 0; k < count; ++k) {
    running[k + 1] = running[k] + std::norm(residuals[k]);
  }
  const auto mean_power = [&](std::size_t first, std::size_t end) {
    return end > first ? (running[end] - running[first]) / static_cast<double>(end - first) : 0;
  };
  for (std::size_t k = 0; k < count; ++k) {
    const double usual = std::max(
        {scale * curve.scatter[k], mean_power(k - std::min(k, far), k + 1 - std::min(k + 1, near)),
         mean_power(std::min(count, k + near), std::min(count, k + far + 1))});
    if (const double excess = std::norm(residuals[k]) / (kStrayPower * usual); excess > 1) {
      belief[k] = 1 / (excess * excess);
    }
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

/// The curves share one misfit, since an error in any of them moves the limits alike.
Pool pooled(const FrfSet& set, const Weights& weights, const PerLine<Complex>& residuals) {
  constexpr double kLeastMeanPower = 1e-6;
  Pool pool;
  for (std::size_t c = 0; c < set.curves.size(); ++c) {
    const Curve& curve = set.curves[c];
    for (std::size_t k = 0; k < curve.value.size(); ++k) {
      const double belief = weights.belief[c][k];
      const double noise = weights.noise_scale[c] * curve.scatter[k];
      const double own = belief * std::norm(curve.value[k]);
      pool.power.push_back(belief * std::norm(residuals[c][k]));
      pool.noise.push_back(noise);
      pool.shape.push_back(own > kStrayPower * noise ? std::min(own, 1.0) : 0);
    }
    pool.independent_lines += count_of(curve.value) / curve.correlated_lines;
  }
  const double mean = statistics::mean(pool.shape) + kLeastMeanPower;
  std::ranges::for_each(pool.shape, [&](double& own) { own = mean + own / 10; });
  return pool;
}

/// Solves mean(power / (noise + misfit shape)) = what noise may reach by chance. Newton's method on
/// the mean's reciprocal, which is concave, rises to the root from zero.
double misfit_level(const Pool& pool) {
  const auto& [power, noise, shape, independent_lines] = pool;
  const double target = count_of(power) * (1 + std::min(0.5, 3 / std::sqrt(independent_lines)));
  double misfit = 0;
  for (int step = 0; step < 40; ++step) {
    double sum = 0;
    double slope = 0;
    for (std::size_t k = 0; k < power.size(); ++k) {
      const double inverse = 1 / (noise[k] + misfit * shape[k]);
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
    std::ranges::for_each(of_curve, [&](double& value) { value /= factor; });
  }
}

Weights weigh(const FrfSet& set, const PerLine<Complex>& residuals) {
  Weights weights;
  for (std::size_t c = 0; c < set.curves.size(); ++c) {
    weights.noise_scale.push_back(noise_scale(set.curves[c], residuals[c]));
    weights.belief.push_back(beliefs(set.curves[c], residuals[c], weights.noise_scale[c]));
  }
  const Pool pool = pooled(set, weights, residuals);
  const double misfit = misfit_level(pool);
  double whole = 0;
  double of_misfit = 0;
  std::size_t at = 0;
  for (std::size_t c = 0; c < set.curves.size(); ++c) {
    std::vector<double>& weight = weights.weight.emplace_back(weights.belief[c]);
    for (std::size_t k = 0; k < weight.size(); ++k, ++at) {
      const double variance = pool.noise[at] + misfit * pool.shape[at];
      const double inverse = 1 / (variance * set.curves[c].correlated_lines);
      const double shared = (set.curves[c].shared[k] - 1) * pool.noise[at];
      weight[k] *= 2 * inverse * variance / (variance + shared);
      whole += pool.power[at] * inverse;
      of_misfit += pool.power[at] * inverse * misfit * pool.shape[at] / variance;
    }
  }
  weights.misfit_share = whole > 0 ? of_misfit / whole : 0;
  return weights;
}

double chi_squared(const Weights& weights, const PerLine<Complex>& residuals) {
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

}  // namespace taplobe::fitting
