#pragma once

#include <optional>
#include <string>
#include <vector>

#include "acquisition/recording.h"
#include "base/progress.h"
#include "stability/cut/cut.h"
#include "stability/cut/trial_cut.h"
#include "stability/lobes/structure.h"
#include "workstation/jobs/outcome.h"
#include "workstation/report/display.h"

namespace taplobe {

struct ValidateRequest {
  double rev_per_s = 0;          ///< As commanded.
  std::optional<int> teeth;      ///< Empty: the cut's. One stands for a lathe too.
  std::optional<double> from_s;  ///< From the recording's first sample.
  std::optional<double> to_s;
  std::string channel;            ///< A name, or a number from 1; empty: the clearest.
  std::optional<Recording> idle;  ///< The machine running without cutting.

  // A prediction needs all three.
  std::optional<Structure> structure;
  std::optional<Cut> cut;
  std::optional<double> depth_m;

  Display display;
};

struct ValidatedCut {
  Outcome outcome;

  /// The cut as it can be stored: set where a depth was given and the verdict is conclusive.
  std::optional<TrialCut> trial;

  /// Adds what its reader or its device says of the recording, and marks a simulated trial.
  void add_recording_findings(const Findings& findings);
};

/// What a recorded cut did, against the prediction if there is one.
ValidatedCut validate_job(const Recording& recording, const ValidateRequest& request,
                          const Progress& progress = {});

/// How long to record a steady machine: enough turns to tell the spindle's harmonics apart.
double usual_recording_s(double rev_per_s);

/// Throws InputError unless `idle` can serve as the request's idle recording.
void require_audible_idle(const Recording& idle, const ValidateRequest& request,
                          const Progress& progress = {});

/// Before any cut: which of the idle machine's vibrations the planned one would amplify. Needs the
/// request's idle recording, structure and cut; without a depth, 80% of the limit is taken.
Outcome forecast_job(const ValidateRequest& request, const Progress& progress = {});

}  // namespace taplobe
