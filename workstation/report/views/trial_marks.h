#pragma once

#include <span>
#include <vector>

#include "stability/cut/trial_cut.h"
#include "workstation/report/display.h"
#include "workstation/report/plot.h"

namespace taplobe {

/// Trial cuts for a chart of depth against speed: circles where stable, crosses where they
/// chattered.
std::vector<Series> trial_marks(std::span<const TrialCut> trials, const Display& display);

/// Draws marks on a chart, whose depth axis grows to hold those within its speeds.
void add_trial_marks(Plot& plot, const std::vector<Series>& marks);

}  // namespace taplobe
