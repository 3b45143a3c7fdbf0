#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "acquisition/live/impact_session.h"
#include "storage/settings/rig_file.h"
#include "workstation/report/display.h"

namespace taplobe {

struct TapRequest {
  RigUse use;
  ImpactOptions options;
  std::vector<Hit> resumed;

  /// The longest pause between hits. Empty: two minutes, or for ever at a terminal.
  std::optional<double> wait_s;

  Display display;
  std::function<void(const Hit&)> on_hit;  ///< Before the operator hears of it.
  std::function<void()> on_undo;
};

struct TapResult {
  Measurement measurement;  ///< With at least one FRF.
  bool finished = false;    ///< False where the test was cut short, and may be resumed.
  std::string failure;      ///< Of the device or the disk, if that is what cut it short.
};

/// A tap test with its operator: one line on standard error for each hit, and at a terminal the
/// keys U to undo and Enter to finish. Throws where it ends with no accepted hit.
TapResult run_tap_test(const Rig& rig, TapRequest request);

/// A line for the operator, on standard error.
void tell_operator(const std::string& line);

}  // namespace taplobe
