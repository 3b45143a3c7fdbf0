#pragma once

#include <span>

#include "fitting/coupling/taking_off/fit_spindle.h"

namespace taplobe::coupling {

/// The give of a cutter's or a blank's joint in its holder lies far below the plane, where no
/// spindle can stand in for it. So an unknown joint there gets the figures with which fit_spindle()
/// best meets the taps. It keeps the usual spreads, since the same taps must give the spindle too.
/// Throws as fit_spindle() does.
Assembly with_own_joint(std::span<const Frf> frfs, Assembly tool, const Progress& progress = {});

/// fit_spindle(), and again with_own_joint() where that misses the taps.
SpindleFit fit_spindle_and_joint(std::span<const Frf> frfs, const Assembly& tapped,
                                 const std::optional<Band>& band, const Progress& progress = {});

}  // namespace taplobe::coupling
