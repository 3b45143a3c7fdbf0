#pragma once

#include <vector>

#include "stability/cut/cut.h"
#include "stability/cut/limit.h"
#include "stability/frequency_domain/compliance.h"

namespace taplobe {

/// Whether advice on the cut must hold for every direction of feed. Never so in turning.
bool feeds_every_way(const Cut& cut);

/// Zero in turning.
double feed_angle_rad(const Cut& cut);

/// The cut with that one direction of feed. Turning is left as it is.
Cut fed_along(Cut cut, double feed_angle_rad);

/// Directions `step_rad` apart that stand for all: half a turn of them, unless the edge feels
/// motion along the spindle.
std::vector<double> distinct_feed_angles_rad(const Cut& cut, double step_rad);

/// A cut that feeds every way, turned to where the average method's any-speed depth is least. Any
/// other is left as it is.
Cut fed_the_worst_way(const Compliance& compliance, const Cut& cut);

/// any_speed_limit() of that cut.
std::optional<Limit> worst_any_speed_limit(const Compliance& compliance, const Cut& cut);

}  // namespace taplobe
