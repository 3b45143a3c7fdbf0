#pragma once

#include "stability/advice/recommend.h"

// What there is to say about the recommended cuts, or about why there are none.

namespace taplobe {

Finding no_allowed_speed(const Cut& cut);
Findings assumed_speed_findings(const Cut& cut, const LobeChart& chart);
Findings simulation_findings(const Recommendations& chosen);
Findings tolerance_findings(const Cut& cut, const Recommendations& chosen);

}  // namespace taplobe
