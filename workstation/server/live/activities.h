#pragma once

#include <memory>
#include <optional>

#include "acquisition/live/impact_session.h"
#include "acquisition/live/shaker_run.h"
#include "storage/database/database.h"
#include "storage/settings/rig_file.h"
#include "workstation/jobs/listening/validate_job.h"
#include "workstation/server/live/station.h"

// docs/reference/routes.md lists what each activity puts on the board.

namespace taplobe {

/// Shows the inputs' levels until stopped.
std::unique_ptr<Activity> level_check(Rig rig);

/// What is measured, with what, and where it is kept.
struct LiveTest {
  Rig rig;
  Axes axes;
  Configuration configuration;
  TestInfo info;
};

/// Stores each hit as it is judged. Unless `fresh`, it takes up an interrupted test of the same
/// axes. With enough hits it finishes the test and ignores the hammer, but keeps the device open
/// for an undo or for more hits.
std::unique_ptr<Activity> tap_test(LiveTest test, std::optional<int> hits, bool fresh);

/// One shaker run, stored only if it reaches its end.
std::unique_ptr<Activity> shaker_test(LiveTest test, ShakerOptions options);

/// Gives a running verdict on the last few seconds and, once stopped, that on the whole cut. A
/// simulated rig makes the request's cut on its own machine.
std::unique_ptr<Activity> cut_listener(Rig rig, ValidateRequest request);

}  // namespace taplobe
