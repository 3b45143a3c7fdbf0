#pragma once

#include <functional>
#include <vector>

#include "stability/lobes/lobes.h"

// A chart's points where each may have a direction of feed of its own.

namespace taplobe {

/// The average method's or turning's limits, in the cut's direction or in the worst.
std::vector<LobePoint> border_limits(const Compliance& compliance, const Cut& cut,
                                     const std::vector<double>& rev_per_s, bool worst_feed,
                                     const Progress& progress);

using DirectionWork = std::function<void(const Cut& cut, const std::vector<double>& rev_per_s,
                                         const std::vector<LobePoint*>& points)>;

/// Calls `work` for the points of each direction of feed, rounded to a few degrees, with the cut
/// turned that way.
void for_each_direction(const std::vector<LobePoint*>& points, const Cut& cut,
                        const DirectionWork& work);

}  // namespace taplobe
