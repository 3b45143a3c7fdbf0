#include "stability/remedies/maximise.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/parallel.h"

namespace taplobe {
namespace {

struct Sample {
  Pair at;
  double value;
};

bool better(const Sample& a, const Sample& b) { return a.value > b.value; }

Pair along(const Pair& from, const Pair& to, double fraction) {
  return {std::lerp(from[0], to[0], fraction), std::lerp(from[1], to[1], fraction)};
}

Sample simplex_search(const std::function<Sample(Pair)>& sample, const Sample& start, Pair step) {
  constexpr int kMostSteps = 150;
  constexpr double kSmallestSimplex = 1e-4;
  std::array corners{start, sample({start.at[0] + step[0], start.at[1]}),
                     sample({start.at[0], start.at[1] + step[1]})};
  auto& [best, second, worst] = corners;
  for (int i = 0; i < kMostSteps; ++i) {
    std::ranges::sort(corners, better);
    if (std::hypot(best.at[0] - worst.at[0], best.at[1] - worst.at[1]) < kSmallestSimplex) {
      break;
    }
    const Pair middle = along(best.at, second.at, 0.5);
    const Sample reflected = sample(along(middle, worst.at, -1));
    if (better(reflected, best)) {
      worst = std::min(reflected, sample(along(middle, worst.at, -2)), better);
    } else if (better(reflected, second)) {
      worst = reflected;
    } else if (const Sample inner = sample(along(middle, worst.at, 0.5)); better(inner, worst)) {
      worst = inner;
    } else {
      second = sample(middle);
      worst = sample(along(best.at, worst.at, 0.5));
    }
  }
  return std::ranges::min(corners, better);
}

}  // namespace

Pair maximise(const std::function<double(Pair)>& value, Pair low, Pair high,
              std::array<std::size_t, 2> steps, const Progress& progress) {
  constexpr std::size_t kStarts = 4;
  const auto sample = [&](Pair at) {
    progress.check();
    at = {std::clamp(at[0], low[0], high[0]), std::clamp(at[1], low[1], high[1])};
    const double found = value(at);
    return Sample{at, std::isnan(found) ? 0 : found};
  };
  const Pair step{(high[0] - low[0]) / static_cast<double>(steps[0]),
                  (high[1] - low[1]) / static_cast<double>(steps[1])};
  std::vector<Sample> samples(steps[0] * steps[1]);
  parallel_for(samples.size(), [&](std::size_t i) {
    const std::size_t row = i / steps[1];
    progress.advance("Tuning", 0.5 * static_cast<double>(i) / static_cast<double>(samples.size()));
    samples[i] = sample({low[0] + step[0] * (static_cast<double>(row) + 0.5),
                         low[1] + step[1] * (static_cast<double>(i % steps[1]) + 0.5)});
  });
  std::ranges::stable_sort(samples, better);
  samples.resize(std::min(samples.size(), kStarts));
  parallel_for(samples.size(), [&](std::size_t i) {
    progress.advance("Tuning", 0.5 + 0.5 * static_cast<double>(i) / kStarts);
    samples[i] = simplex_search(sample, samples[i], {step[0] / 2, step[1] / 2});
  });
  // A simplex can flatten against a crease; a fresh one finishes the climb.
  return simplex_search(sample, std::ranges::min(samples, better), {-step[0] / 8, -step[1] / 8}).at;
}

}  // namespace taplobe
