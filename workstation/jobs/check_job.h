#pragma once

#include "stability/advice/planned_cut.h"
#include "stability/simulation/record_cut.h"
#include "workstation/jobs/lobes_job.h"

namespace taplobe {

struct CheckRequest {
  Cut cut;
  PlannedCut plan;
  Method method = Method::automatic;
  Display display;

  /// How the simulated cut is picked up, if it is written to a file.
  CutRecordingOptions recording{.directions = {kAxisX, kAxisY}};
};

/// The `check` command: the verdict on one planned cut, better cuts near it, and its simulation.
Outcome check_job(const PreparedStructure& prepared, const CheckRequest& request,
                  const Progress& progress = {});

}  // namespace taplobe
