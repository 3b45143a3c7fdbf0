#include "base/statistics.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace taplobe::statistics {
namespace {

std::span<const double> around(std::span<const double> values, std::size_t at, std::size_t reach) {
  const std::size_t first = at - std::min(at, reach);
  return values.subspan(first, std::min(values.size(), at + reach + 1) - first);
}

}  // namespace

double quantile(std::vector<double> values, double fraction) {
  if (values.empty()) {
    return 0;
  }
  const auto rank = std::min(
      values.size() - 1, static_cast<std::size_t>(fraction * static_cast<double>(values.size())));
  std::ranges::nth_element(values, values.begin() + static_cast<std::ptrdiff_t>(rank));
  return values[rank];
}

double median(std::vector<double> values) { return quantile(std::move(values), 0.5); }

double mean(std::span<const double> values) {
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  return values.empty() ? 0 : sum / static_cast<double>(values.size());
}

double deviation(std::span<const double> values) {
  const double centre = mean(values);
  double sum = 0;
  for (const double value : values) {
    sum += (value - centre) * (value - centre);
  }
  return values.empty() ? 0 : std::sqrt(sum / static_cast<double>(values.size()));
}

Noise robust_noise(std::span<const double> samples) {
  constexpr double kSigmaPerMedianDeviation = 1.4826;
  const std::size_t stride = samples.size() / 2048 + 1;
  std::vector<double> picked;
  for (std::size_t i = 0; i < samples.size(); i += stride) {
    picked.push_back(samples[i]);
  }
  const double centre = median(picked);
  double finest = 0;
  for (double& value : picked) {
    value = std::abs(value - centre);
    if (value > 0 && (finest == 0 || value < finest)) {
      finest = value;
    }
  }
  // Noise finer than the converter's step leaves most samples equal, yet toggles the last bit.
  const auto toggled = static_cast<std::size_t>(std::ranges::count_if(
      picked, [finest](double value) { return value > 0 && value < 1.5 * finest; }));
  const double least = toggled > 2 + picked.size() / 200 ? finest / 2 : 0;
  return {centre, std::max(least, kSigmaPerMedianDeviation * median(std::move(picked)))};
}

double finest_step(std::span<const double> samples) {
  double step = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    const double change = std::abs(samples[i] - samples[i - 1]);
    step = change > 0 && (step == 0 || change < step) ? change : step;
  }
  return step;
}

std::vector<double> running_mean(std::span<const double> values, std::size_t reach) {
  // Summed afresh at each place: spectra span too many decades for a running total.
  std::vector<double> result(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    result[i] = mean(around(values, i, reach));
  }
  return result;
}

std::vector<double> running_median(std::span<const double> values, std::size_t reach) {
  std::vector<double> result(values.size());
  std::vector<double> sorted;  // The values within reach.
  // Counting outruns bisection on so few values, since it has no branch to miss.
  const auto place_of = [&sorted](double value) {
    std::ptrdiff_t below = 0;
    for (const double other : sorted) {
      below += other < value ? 1 : 0;
    }
    return sorted.begin() + below;
  };
  for (std::size_t next = 0; next < values.size() + reach; ++next) {
    if (next > 2 * reach) {
      sorted.erase(std::min(place_of(values[next - 2 * reach - 1]), sorted.end() - 1));
    }
    if (next < values.size()) {
      sorted.insert(place_of(values[next]), values[next]);
    }
    if (next >= reach) {
      result[next - reach] = sorted[sorted.size() / 2];
    }
  }
  return result;
}

std::vector<double> noise_floor(std::span<const double> power) {
  const auto level_at = [&](std::size_t at, std::size_t reach) {
    const std::span<const double> near = around(power, at, reach);
    return median({near.begin(), near.end()}) / std::numbers::ln2;  // Exponentially distributed.
  };
  std::vector<double> floor(power.size());
  double level = power.empty() ? 0 : level_at(0, 16);
  for (std::size_t first = 0; first < power.size();) {
    const std::size_t reach = std::clamp<std::size_t>(first / 2, 12, 200);
    const std::size_t next = std::min(first + reach, power.size());
    const double next_level = level_at(std::min(next, power.size() - 1), reach);
    for (std::size_t k = first; k < next; ++k) {
      floor[k] = std::lerp(level, next_level,
                           static_cast<double>(k - first) / static_cast<double>(next - first));
    }
    first = next;
    level = next_level;
  }
  return floor;
}

}  // namespace taplobe::statistics
