#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "storage/database/database.h"
#include "storage/settings/rig_file.h"
#include "workstation/jobs/lobes_job.h"
#include "workstation/server/live/station.h"

namespace taplobe {

/// A configuration as its `db:` source gives it.
struct Loaded {
  Sources sources;
  PreparedStructure prepared;
};

/// Keeps the configuration that was last asked for, so that moving a slider reads no file. It is
/// read again when its folder changes, whoever changed it.
class LoadedCache {
 public:
  /// Fits the configuration, and stores the fit, if it has none. `updated` asks for the model that
  /// was learnt from trial cuts.
  std::shared_ptr<const Loaded> get(const std::filesystem::path& database,
                                    const Configuration& configuration, bool updated,
                                    const Progress& progress);

 private:
  std::mutex mutex_;
  std::string source_;
  std::vector<std::string> files_;
  std::shared_ptr<const Loaded> loaded_;
};

/// The rig file that was named on the command line.
struct NamedRig {
  Rig rig;
  std::string text;
};

/// All that outlasts a request.
struct Workbench {
  std::filesystem::path database;
  std::optional<NamedRig> rig;
  Station station;
  LoadedCache cache;
};

}  // namespace taplobe
