#include "stability/exact/multipliers/least_limit.h"

#include <algorithm>
#include <cmath>

namespace taplobe::exact {
namespace {

constexpr double kDirectionStepRad = 10 * kDegree;
constexpr int kDirectionHalvings = 3;
/// Between two steps, a limit is no shallower than the lesser of theirs over this.
constexpr double kDirectionDip = 1.12;

}  // namespace

ExactLimit least_limit(const Milling& milling, double rev_per_s, const ExactLimit& guess,
                       Arnoldi& arnoldi, const Progress& progress) {
  ExactLimit least{.feed_angle_rad = guess.feed_angle_rad};
  const auto depth_along_m = [&](double feed_angle_rad) {
    progress.check();
    Milling turned = milling.fed_along(feed_angle_rad);
    if (least.limit && kDirectionDip * least.limit->depth_m < milling.max_depth_m) {
      turned.max_depth_m = kDirectionDip * least.limit->depth_m;
    }
    const double guess_m =
        std::min(depth_of(least.limit ? least.limit : guess.limit), turned.max_depth_m);
    const ExactLimit result = first_limit(turned, rev_per_s, guess_m, arnoldi, progress);
    if (depth_of(result.limit) < depth_of(least.limit)) {
      least = result;
      least.feed_angle_rad = feed_angle_rad;
    }
    return depth_of(result.limit);
  };

  const auto count = static_cast<std::size_t>(
      std::lround(direction_period_rad(milling.plane) / kDirectionStepRad));
  const auto angle_rad = [&](std::size_t i) {
    return guess.feed_angle_rad + kDirectionStepRad * static_cast<double>(i);
  };
  std::vector<double> depths_m;
  for (std::size_t i = 0; i < count; ++i) {
    depths_m.push_back(depth_along_m(angle_rad(i)));
  }
  for (std::size_t i = 0; i < count && least.limit && least.converged; ++i) {
    const auto [lower_m, higher_m] =
        std::minmax(depths_m[(i + count - 1) % count], depths_m[(i + 1) % count]);
    // A parabola through three steps dips by at most an eighth of their difference.
    const double dip_m =
        std::min((higher_m - depths_m[i]) / 4, depths_m[i] * (1 - 1 / kDirectionDip));
    if (depths_m[i] == kNoChatter || depths_m[i] > lower_m ||
        depths_m[i] - dip_m > 0.999 * least.limit->depth_m) {
      continue;
    }
    std::pair best(depths_m[i], angle_rad(i));
    for (int halving = 1; halving <= kDirectionHalvings; ++halving) {
      const double step_rad = std::ldexp(kDirectionStepRad, -halving);
      for (const double angle : {best.second - step_rad, best.second + step_rad}) {
        best = std::min(best, std::pair(depth_along_m(angle), angle));
      }
    }
  }
  return least;
}

}  // namespace taplobe::exact
