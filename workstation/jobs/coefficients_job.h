#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/progress.h"
#include "stability/trials/coefficients/identification.h"
#include "storage/database/database.h"
#include "storage/formats/read_file.h"
#include "workstation/jobs/outcome.h"
#include "workstation/report/display.h"

namespace taplobe {

inline constexpr std::size_t kMaxFeeds = 50;

struct CoefficientsRequest {
  CalibrationCut made;

  /// The channels that hold Fx, Fy and perhaps Fz on the tool, numbered as by `info`; a negative
  /// one is reversed. Empty: those that the file names so, or else its first forces.
  std::vector<int> forces;

  std::optional<Configuration> save;  ///< Where to store them, unless there is a stop.
  Display display;
};

/// A dynamometer's file, which is read only when its turn comes, so that one is in memory at a
/// time.
struct FeedRecording {
  double feed_m = 0;
  std::string name;
  std::function<FileContents()> read;
};

/// What the cut takes of the spindle: the reading less that in the air, and less the losses.
struct FeedPower {
  double feed_m = 0;
  double power_w = 0;
  double sigma_w = 0;
};

/// JSON: {kt_mpa, kr_mpa, ka_mpa, kte_n_per_mm, kre_n_per_mm, kae_n_per_mm, sigma{the same},
/// material, coefficient_spread, cuts[], saved}; null for what was not measured. The `.toml` file
/// is the cut with these coefficients.
Outcome coefficients_job(const std::vector<FeedRecording>& recordings,
                         const CoefficientsRequest& request, const Progress& progress = {});
Outcome coefficients_job(const std::vector<FeedPower>& readings,
                         const CoefficientsRequest& request);

}  // namespace taplobe
