#pragma once

#include <vector>

#include "fitting/coupling/modal/assembly_modes.h"
#include "fitting/coupling/taking_off/fit_spindle.h"

namespace taplobe::coupling {

/// An assembly as it goes on a spindle, with what is open about the joints between the two.
struct Mounting {
  /// With its implied joints, and an unknown one at the root if it is held otherwise than the
  /// tapped assembly was.
  Assembly assembly;

  /// The most that unknown joints of the tapped assembly can have left in the spindle's figures.
  double absorbed_rad_per_nm = 0;

  /// The cutter's joint is behind the plane, so it was measured; but it has been clamped anew.
  bool reclamped = false;

  /// Both have the same shank in the same holder, so the cutter's joint is the tapped assembly's
  /// and not what its own drawing says.
  bool grip_shared = false;
};

Mounting mounting_of(const Assembly& tapped, const Assembly& assembly);

/// For each direction, the tips of tools that the descriptions allow: the same tools in each, and
/// on every call. The spindle's own covariance has no part in them.
std::vector<std::vector<TipPoles>> drawn_tools(const SpindleFit& fit, const Mounting& mounting);

}  // namespace taplobe::coupling
