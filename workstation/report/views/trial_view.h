#pragma once

#include <span>

#include "base/finding.h"
#include "stability/cut/trial_cut.h"
#include "workstation/report/display.h"
#include "workstation/report/document.h"
#include "workstation/report/json.h"

namespace taplobe {

/// {material, teeth, diameter_mm, direction, feed_angle_deg, feed_mm, coefficient_mpa}; null for
/// what was not recorded.
Json to_json(const TrialSetUp& set_up);

/// [{rpm, depth_mm, radial_depth_mm, result, chatter_hz, date, note, contradicts}], where the last
/// is another cut's number, from 1.
Json trials_json(std::span<const TrialCut> trials);

/// One numbered row for each cut, without the columns that would be empty.
Table trials_table(std::span<const TrialCut> trials, const Display& display);

/// Names the first few pairs of cuts that contradict each other.
Findings contradiction_findings(std::span<const TrialCut> trials, const Display& display);

}  // namespace taplobe
