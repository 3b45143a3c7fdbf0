#pragma once

#include <functional>
#include <string>

#include "acquisition/live/shaker_run.h"
#include "workstation/jobs/measuring/live_test.h"

namespace taplobe {

/// What drives the shaker.
enum class Generator {
  own,         ///< The rig's output, which it must have.
  outside,     ///< taplobe only listens.
  own_if_any,  ///< The rig's output if it has one.
};

struct ShakerRequest {
  LiveTest test;
  ShakerOptions options;
  Generator generator = Generator::own;

  /// Called once the device is open, before anything is played.
  std::function<void(const DeviceInfo& device, bool driven)> on_open;
};

struct ShakerResult {
  ShakerRun run;          ///< Its measurement has the device's findings too.
  std::string stored_id;  ///< Empty without a destination, or if storing failed.
  std::string failure;    ///< Why storing failed. The measurement is still good.
};

/// One shaker test, stored only if it reaches its end. Throws as run_shaker() does.
ShakerResult shaker_job(const ShakerRequest& request, const Progress& progress);

}  // namespace taplobe
