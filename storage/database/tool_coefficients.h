#pragma once

#include "storage/database/database.h"

namespace taplobe {

/// The cut with the newest coefficients that the configuration holds for its cutter and material,
/// in the place of typical ones. Whatever the cut states stays as stated.
Cut with_stored_coefficients(Cut cut, const Configuration& configuration);

/// The same with these coefficients, whatever the cut had.
MillingCut with_coefficients(const MillingCut& cut, const MeasuredCoefficients& measured);

}  // namespace taplobe
