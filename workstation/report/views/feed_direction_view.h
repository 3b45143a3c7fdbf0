#pragma once

#include "stability/advice/advice.h"
#include "workstation/report/display.h"
#include "workstation/report/document.h"
#include "workstation/report/json.h"

// What keeping to one direction of feed would gain: Advice::directions, which must not be empty.

namespace taplobe {

/// {rpm, points[{feed_angle_deg, depth_mm}]}
Json directions_json(const std::vector<LobePoint>& directions);

Paragraph directions_paragraph(const std::vector<LobePoint>& directions, const Cut& cut,
                               const Display& display);

Plot directions_plot(const Advice& advice, const Cut& cut, const Display& display);

}  // namespace taplobe
