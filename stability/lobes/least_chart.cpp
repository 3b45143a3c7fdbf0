#include "stability/lobes/least_chart.h"

#include <algorithm>

namespace taplobe {
namespace {

void lower(LimitEstimate& least, const LimitEstimate& other) {
  const auto high = [](const LimitEstimate& one) {
    return one.band ? one.band->high_m : one.depth_m();
  };
  const auto low = [](const LimitEstimate& one) {
    return std::min(one.depth_m(), one.band ? one.band->low_m : kNoChatter);
  };
  if (other.safe_m) {
    least.lower_safe_depth(*other.safe_m);
  }
  if (least.band || other.band) {
    least.band = DepthBand{std::min(low(least), low(other)), std::min(high(least), high(other))};
  }
  if (other.worst && (!least.worst || other.worst->limit.depth_m < least.worst->limit.depth_m)) {
    least.worst = other.worst;
  }
  if (other.depth_m() < least.depth_m()) {
    least.limit = other.limit;
    least.measured = other.measured;
  }
}

}  // namespace

LobeChart least_of(std::span<const LobeChart> charts) {
  LobeChart least = charts.front();
  for (const LobeChart& chart : charts.subspan(1)) {
    for (std::size_t i = 0; i < least.points.size(); ++i) {
      lower(least.points[i], chart.points.at(i));
    }
    lower(least.any_speed, chart.any_speed);
    least.any_speed_from_rev_per_s =
        std::max(least.any_speed_from_rev_per_s, chart.any_speed_from_rev_per_s);
    if (chart.simple_criterion_m) {
      least.simple_criterion_m =
          std::min(least.simple_criterion_m.value_or(kNoChatter), *chart.simple_criterion_m);
    }
    least.trust = std::max(least.trust, chart.trust);
    add_findings(least.findings, chart.findings);
  }
  return least;
}

}  // namespace taplobe
