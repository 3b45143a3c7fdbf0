#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "base/progress.h"
#include "stability/cut/cut.h"
#include "stability/cut/trial_cut.h"
#include "stability/lobes/speeds.h"
#include "storage/database/database.h"
#include "storage/formats/trials/trial_log.h"
#include "workstation/jobs/outcome.h"
#include "workstation/report/display.h"

namespace taplobe {

/// Stores cuts as one batch; those without a date get today's. Throws InputError, with nothing
/// stored, for an impossible cut, and for a simulated one of a really tapped tool. JSON:
/// {configuration, id, added, trials[]}.
Outcome add_trials_job(const Configuration& configuration, std::vector<TrialCut> trials,
                       const Display& display = Display());

/// The same, less the cuts that are stored already, so that a growing log can be imported again.
/// It says how the log was read. JSON: also sheets[{name, cuts, columns[], passed_over[]}].
Outcome import_trials_job(const Configuration& configuration, TrialLog log,
                          const Display& display = Display());

/// The stored cuts, and those that contradict each other. JSON: {configuration, trials[]}.
Outcome list_trials_job(const Configuration& configuration, const Display& display = Display());

struct LearnRequest {
  std::filesystem::path database;
  std::string configuration;  ///< MACHINE/CONFIGURATION
  Cut cut;                    ///< With the coefficients as they were believed before any trial.
  SpeedChoice speeds;
  Display display;
};

/// Updates the configuration's model from its trial cuts, stores the result beside the tap's own,
/// and proposes the next cut. Without trial cuts it only proposes the first. The `.toml` file is
/// the cut with the learnt coefficients.
Outcome learn_job(const LearnRequest& request, const Progress& progress = {});

}  // namespace taplobe
