#pragma once

#include <filesystem>

#include "base/progress.h"
#include "workstation/jobs/outcome.h"
#include "workstation/report/display.h"

namespace taplobe {

/// The whole job on the simulated end mill: taps, fit, lobes, and two trial cuts that are listened
/// to. Leaves each step's file and the report in `folder`.
Outcome demo_job(const std::filesystem::path& folder, const Display& display,
                 const Progress& progress = {});

}  // namespace taplobe
