#pragma once

#include <optional>
#include <vector>

#include "stability/remedies/mode_changes.h"
#include "stability/remedies/scale.h"
#include "stability/remedies/tuning.h"
#include "workstation/jobs/lobes_job.h"

namespace taplobe {

/// What every `study` needs. Each outcome has `gain`, `any_speed_before`, `any_speed_after`,
/// `points` (the lobes before and after) and its design.
struct StudyRequest {
  Cut cut;
  SpeedChoice speeds;
  Display display;
};

struct ModesStudyOptions {
  std::optional<double> wanted_depth_m;  ///< Asks for the least change that reaches it.
  std::vector<ModeChange> changes;       ///< To try together, instead of the best one found.
};

Outcome modes_study_job(const PreparedStructure& prepared, const StudyRequest& request,
                        const ModesStudyOptions& options, const Progress& progress = {});

Outcome orientation_study_job(const PreparedStructure& prepared, const StudyRequest& request,
                              const Progress& progress = {});

Outcome absorber_study_job(const PreparedStructure& prepared, const StudyRequest& request,
                           const AbsorberOptions& options, const Progress& progress = {});

Outcome flexible_tool_study_job(const PreparedStructure& prepared, const StudyRequest& request,
                                const FlexibleToolOptions& options, const Progress& progress = {});

/// Without a request, the outcome has the scaled modes but no lobes. `.toml` is the model file.
Outcome scale_study_job(const PreparedStructure& prepared,
                        const std::optional<StudyRequest>& request, const ScaleOptions& options,
                        const Display& display, const Progress& progress = {});

}  // namespace taplobe
