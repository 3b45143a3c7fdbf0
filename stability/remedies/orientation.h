#pragma once

#include <optional>
#include <vector>

#include "base/progress.h"
#include "stability/cut/cut.h"
#include "stability/frequency_domain/compliance.h"

namespace taplobe {

/// The surface normal's angle in turning, the feed's in milling.
double orientation_rad(const Cut& cut);
Cut with_orientation(Cut cut, double angle_rad);

struct OrientedLimit {
  double angle_rad = 0;
  double depth_m = 0;  ///< At any speed; infinite where nothing chatters.
};

struct OrientationStudy {
  std::vector<OrientedLimit> limits;  ///< Each degree of a half turn; the other half repeats it.
  OrientedLimit present;
  OrientedLimit best;
  OrientedLimit worst;

  /// Merritt's index: 1 / max |G| over frequency and over all directions of force and motion.
  double least_dynamic_stiffness_n_per_m = 0;
  double softest_angle_rad = 0;
};

OrientationStudy study_orientation(const Compliance& compliance, const Cut& cut,
                                   const Progress& progress = {});

}  // namespace taplobe
