#include "stability/lobes/feed_directions.h"

#include <algorithm>
#include <cmath>

#include "stability/cut/edge_outline.h"
#include "stability/frequency_domain/any_speed.h"

namespace taplobe {

bool feeds_every_way(const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  return milling != nullptr && milling->feeds_every_way;
}

double feed_angle_rad(const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  return milling != nullptr ? milling->feed_angle_rad : 0;
}

Cut fed_along(Cut cut, double feed_angle_rad) {
  if (auto* milling = std::get_if<MillingCut>(&cut)) {
    milling->feed_angle_rad = feed_angle_rad;
    milling->feeds_every_way = false;
  }
  return cut;
}

std::vector<double> distinct_feed_angles_rad(const Cut& cut, double step_rad) {
  const auto& milling = std::get<MillingCut>(cut);
  const double span_rad = is_square_shouldered(milling) && milling.ka_pa == 0 ? kPi : kTwoPi;
  std::vector<double> angles_rad(static_cast<std::size_t>(std::lround(span_rad / step_rad)));
  for (std::size_t i = 0; i < angles_rad.size(); ++i) {
    angles_rad[i] = step_rad * static_cast<double>(i);
  }
  return angles_rad;
}

Cut fed_the_worst_way(const Compliance& compliance, const Cut& cut) {
  constexpr double kStepRad = 15 * kDegree;
  constexpr int kHalvings = 3;
  if (!feeds_every_way(cut)) {
    return cut;
  }
  std::pair worst(kNoChatter, 0.0);
  const auto consider = [&](double angle_rad) {
    const double depth_m = depth_of(any_speed_limit(compliance, fed_along(cut, angle_rad)));
    // On a round tool, rounding must not choose the direction.
    worst = depth_m < worst.first * (1 - 1e-9) ? std::pair(depth_m, angle_rad) : worst;
  };
  std::ranges::for_each(distinct_feed_angles_rad(cut, kStepRad), consider);
  for (int halving = 1; halving <= kHalvings; ++halving) {
    const double step_rad = std::ldexp(kStepRad, -halving);
    std::ranges::for_each(std::array{worst.second - step_rad, worst.second + step_rad}, consider);
  }
  return fed_along(cut, worst.second < 0 ? worst.second + kTwoPi : worst.second);
}

std::optional<Limit> worst_any_speed_limit(const Compliance& compliance, const Cut& cut) {
  return any_speed_limit(compliance, fed_the_worst_way(compliance, cut));
}

}  // namespace taplobe
