#pragma once

#include <optional>

#include "fitting/coupling/judging/learn_joint.h"
#include "workstation/jobs/outcome.h"
#include "workstation/jobs/predicting/tapped_spindle.h"
#include "workstation/report/display.h"

namespace taplobe {

/// The `predict` command: the modes of `assembly` on the spindle, with the keys of `fit`. Given
/// `own_taps` of that assembly, it also says how near that was, and learns the joint. Writes
/// `.toml` and `.h5`.
Outcome predict_job(const TappedSpindle& spindle, const coupling::Assembly& assembly,
                    const std::optional<Sources>& own_taps, const Display& display,
                    const Progress& progress = {});

/// Adds the keys `nearness` and `joint`, and a table of the first.
void add_nearness(Outcome& outcome, const std::vector<coupling::Nearness>& nearness,
                  const std::optional<coupling::Joint>& joint, double shank_m,
                  const Display& display);

}  // namespace taplobe
