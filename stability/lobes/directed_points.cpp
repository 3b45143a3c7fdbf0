#include "stability/lobes/directed_points.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <map>

#include "base/parallel.h"
#include "stability/frequency_domain/border.h"
#include "stability/lobes/feed_directions.h"

namespace taplobe {
namespace {

/// The average method is solved in directions of feed this far apart, and any band in the nearest.
constexpr double kFeedStepRad = 7.5 * kDegree;

}  // namespace

std::vector<LobePoint> border_limits(const Compliance& compliance, const Cut& cut,
                                     const std::vector<double>& rev_per_s, bool worst_feed,
                                     const Progress& progress) {
  std::vector<LobePoint> points(rev_per_s.size());
  if (points.empty()) {
    return points;
  }
  const std::vector<double> angles_rad =
      worst_feed ? distinct_feed_angles_rad(cut, kFeedStepRad) : std::vector{feed_angle_rad(cut)};
  std::vector<Border> borders;
  borders.reserve(angles_rad.size());
  for (const double angle_rad : angles_rad) {
    borders.emplace_back(compliance, fed_along(cut, angle_rad));
  }
  std::atomic<std::size_t> done = 0;
  parallel_for(points.size(), [&](std::size_t i) {
    constexpr double kToCompare = 1e-3;
    std::size_t worst = 0;
    double least_m = kNoChatter;
    for (std::size_t k = 0; k < borders.size() && worst_feed; ++k) {
      if (const double depth_m = depth_of(borders[k].limit(rev_per_s[i], kToCompare));
          depth_m < least_m) {
        least_m = depth_m;
        worst = k;
      }
    }
    points[i].rev_per_s = rev_per_s[i];
    points[i].method = std::holds_alternative<MillingCut>(cut) ? Method::average : Method::exact;
    points[i].limit = borders[worst].limit(rev_per_s[i]);
    points[i].feed_angle_rad = angles_rad[worst];
    progress.advance("Lobes", static_cast<double>(++done) / static_cast<double>(points.size()));
  });
  return points;
}

void for_each_direction(const std::vector<LobePoint*>& points, const Cut& cut,
                        const DirectionWork& work) {
  std::map<double, std::vector<LobePoint*>> groups;
  for (LobePoint* point : points) {
    const double angle_rad = point->feed_angle_rad;
    groups[angle_rad == feed_angle_rad(cut) ? angle_rad
                                            : kFeedStepRad * std::round(angle_rad / kFeedStepRad)]
        .push_back(point);
  }
  for (const auto& [angle_rad, group] : groups) {
    std::vector<double> speeds;
    std::ranges::transform(group, std::back_inserter(speeds), &LobePoint::rev_per_s);
    work(fed_along(cut, angle_rad), speeds, group);
  }
}

}  // namespace taplobe
