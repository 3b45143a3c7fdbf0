#pragma once

#include <vector>

#include "stability/simulation/simulate.h"
#include "workstation/report/display.h"
#include "workstation/report/document.h"
#include "workstation/report/json.h"

namespace taplobe {

/// {stable, chatter_hz, peak_force_n, vibration_um, surface_error_um, feed_mm, feed_assumed,
///  worst_feed_angle_deg}
Json to_json(const Simulation& simulation);

/// Force, vibration and surface location error in a few sentences.
Paragraph simulation_summary(const Simulation& simulation, const Display& display);

/// Forces and vibration over the last revolutions, and the once-per-tooth samples.
std::vector<Block> simulation_plots(const Simulation& simulation, const Display& display);

}  // namespace taplobe
