#pragma once

#include "stability/lobes/planned_cut.h"
#include "workstation/jobs/lobes_job.h"

namespace taplobe {

struct CheckRequest {
  Cut cut;
  PlannedCut plan;
  Method method = Method::automatic;
  Display display;
};

/// The `check` command: the verdict on one planned cut, better cuts near it, and its simulation.
Outcome check_job(const PreparedStructure& prepared, const CheckRequest& request,
                  const Progress& progress = {});

}  // namespace taplobe
