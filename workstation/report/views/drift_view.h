#pragma once

#include <string>
#include <vector>

#include "base/finding.h"
#include "fitting/drift.h"
#include "workstation/report/document.h"

namespace taplobe {

/// [{frequency_hz, angle_deg, from, to, significant, frequency{change, sigma, significant},
/// damping{...}, stiffness{...}}], from each mode's first sighting to its last. `labels` name the
/// models of the history.
Json drift_json(const std::vector<ModeTrack>& tracks, const std::vector<std::string>& labels);

/// A sentence for each mode that has changed beyond its uncertainty.
Findings drift_findings(const std::vector<ModeTrack>& tracks,
                        const std::vector<std::string>& labels);

/// The verdict and the table of changes.
std::vector<Block> drift_answer(const std::vector<ModeTrack>& tracks);

/// Frequency, stiffness and damping of the most flexible modes, visit by visit.
std::vector<Block> drift_plots(const std::vector<ModeTrack>& tracks);

}  // namespace taplobe
