#include "stability/frequency_domain/depth_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace taplobe {
namespace {

struct DepthTrial {
  double depth_m = 0;
  Nearness nearness;

  bool chatters() const { return nearness.ratio >= 1; }
  double excess() const { return nearness.ratio - 1; }
};

}  // namespace

std::optional<Limit> first_limit_from(double start_m, double most_m, double tolerance,
                                      const std::function<Nearness(double)>& at_depth) {
  constexpr int kMostTrials = 80;
  constexpr double kLongestStep = 2.5;
  const auto attempt = [&](double depth_m) { return DepthTrial{depth_m, at_depth(depth_m)}; };
  DepthTrial low = attempt(std::min(start_m, most_m));
  DepthTrial high = low;
  for (int i = 0; i < kMostTrials && low.chatters(); ++i) {
    high = std::exchange(low, attempt(low.depth_m * std::max(0.01, 0.9 / low.nearness.ratio)));
  }
  while (!high.chatters()) {
    if (high.depth_m >= most_m) {
      return std::nullopt;
    }
    // A little short of where proportion would put the border, so as not to step over a hump.
    const double step = std::min(kLongestStep, 1.05 * std::pow(high.nearness.ratio, -0.8));
    low = std::exchange(high, attempt(std::min(most_m, step * high.depth_m)));
  }

  // False position, which halves the weight of an end that stays put (the Illinois rule).
  std::array weight{low.excess(), high.excess()};
  const DepthTrial* latest = nullptr;
  for (int i = 0; i < kMostTrials && high.depth_m > (1 + tolerance) * low.depth_m; ++i) {
    const DepthTrial trial =
        attempt(std::lerp(low.depth_m, high.depth_m, weight[0] / (weight[0] - weight[1])));
    DepthTrial& end = trial.chatters() ? high : low;
    weight[trial.chatters() ? 0 : 1] /= latest == &end ? 2 : 1;
    weight[trial.chatters() ? 1 : 0] = trial.excess();
    latest = &(end = trial);
    if (std::abs(trial.excess()) < tolerance / 4) {
      low = high = trial;
    }
  }
  const double chatter_hz = high.nearness.chatter_hz;
  return Limit{low.depth_m, chatter_hz, chatter_hz > 0 ? Instability::hopf : Instability::fold};
}

GriddedCompliance::GriddedCompliance(Compliance compliance) : compliance_(std::move(compliance)) {
  values_.reserve(grid_hz().size());
  for (const double frequency_hz : grid_hz()) {
    values_.push_back(at(frequency_hz));
  }
}

}  // namespace taplobe
