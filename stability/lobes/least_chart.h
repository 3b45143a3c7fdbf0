#pragma once

#include <span>

#include "stability/lobes/lobes.h"

namespace taplobe {

/// What is stable in all of several charts of one cut at the same speeds: at each, the least limit
/// and the least of each side of the bands.
LobeChart least_of(std::span<const LobeChart> charts);

}  // namespace taplobe
