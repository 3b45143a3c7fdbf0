#include "stability/advice/choosing/choice_findings.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "stability/cut/machine_limits.h"

namespace taplobe {
namespace {

std::string why_no_speed(const Cut& cut) {
  const SpeedRange allowed = allowed_speeds(cut);
  if (allowed.low_rev_per_s > allowed.high_rev_per_s) {
    return "No cut is recommended: no speed suits both the spindle's range and the cutting speed. "
           "Change one of them, or the diameter.";
  }
  return fmt::format(
      "No cut is recommended: the spindle and the cutting speed allow {:.0f} rpm {}, and the chart "
      "has no speed there.",
      60 * allowed.low_rev_per_s,
      std::isfinite(allowed.high_rev_per_s)
          ? fmt::format("to {:.0f} rpm", 60 * allowed.high_rev_per_s)
          : "or more");
}

}  // namespace

Finding no_allowed_speed(const Cut& cut) {
  return Finding::caution("no_allowed_speed", why_no_speed(cut));
}

Findings assumed_speed_findings(const Cut& cut, const LobeChart& chart) {
  const std::optional<double> assumed_m_per_s = assumed_top_cutting_speed(cut);
  const double top_rev_per_s = std::ranges::max(chart.points, {}, &LobePoint::rev_per_s).rev_per_s;
  const auto top_m_per_s = cut_load(cut, top_rev_per_s, 0).cutting_speed_m_per_s;
  if (!assumed_m_per_s || top_m_per_s.value_or(0) < 0.999 * *assumed_m_per_s) {
    return {};
  }
  return {Finding::caution(
      "cutting_speed_assumed",
      fmt::format(
          "The cut names no material, so no cut is recommended above {:.0f} m/min, which is "
          "the most for {} with such a cutting coefficient. Your tool may allow far less.",
          60 * *assumed_m_per_s, operation_name(cut)),
      "Name the material, or give the highest cutting speed.")};
}

Findings simulation_findings(const Recommendations& chosen) {
  if (chosen.unsettled_pockets.empty()) {
    return {};
  }
  if (chosen.best.empty()) {
    return {Finding::caution(
        "simulation_chatters",
        "No cut is recommended: in each pocket that was tried, the full simulation chatters even "
        "far below the limit. Edge forces do that where the chip is thin.",
        "Raise the feed, or use a sharper edge. Tilt a ball nose so that its tip does not cut.")};
  }
  return {Finding::caution("simulation_chatters",
                           "At some speeds the full simulation chatters below the limit: edge "
                           "forces, runout, uneven teeth or the jolt of entry set it off. The "
                           "recommended cuts were made shallow enough to settle.",
                           "Check any other cut before you make it.")};
}

Findings tolerance_findings(const Cut& cut, const Recommendations& chosen) {
  const auto unproved = [](const RecommendedCut& one) { return !one.outcome; };
  if (!limits_of(cut).max_surface_error_m) {
    return {};
  }
  if (chosen.best.empty() && chosen.unsettled_pockets.empty()) {
    return {Finding::caution("tolerance_unmet",
                             "No cut is recommended: none keeps the surface within the tolerance.",
                             "Lessen the runout or the feed, or widen the tolerance.")};
  }
  if (std::ranges::any_of(chosen.best, unproved)) {
    return {Finding::caution(
        "tolerance_unchecked",
        "The tolerance was not checked, since that takes a simulation of each cut.")};
  }
  return {};
}

}  // namespace taplobe
