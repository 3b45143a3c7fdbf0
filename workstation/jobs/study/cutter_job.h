#pragma once

#include "stability/remedies/cutter_design.h"
#include "workstation/jobs/study_job.h"

namespace taplobe {

/// `study cutter`: uneven pitch or alternating helix against the even cutter, over the request's
/// speeds. `.toml` is the cut file with the best cutter. Throws InputError unless the cut is
/// milling.
Outcome cutter_study_job(const PreparedStructure& prepared, const StudyRequest& request,
                         const CutterOptions& options = {}, const Progress& progress = {});

}  // namespace taplobe
