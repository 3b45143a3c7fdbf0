#pragma once

#include <optional>
#include <span>

#include "acquisition/impact/hit_spectra.h"

namespace taplobe {

/// A stop if the hits show vibration from above half the sample rate folded into the lines, as it
/// is where the inputs have no anti-alias filter. Either of two signs is enough:
/// - An alias turns by 2 pi for each sample that the blow comes later, so between hits its phase is
///   anything while its size stays.
/// - A structure ends at rest, so its acceleration sums to zero. The samples of one that rings too
///   fast for them do not, which a single hit shows if its pulse is too brief for them as well.
std::optional<Finding> aliasing_in(std::span<const Blow* const> blows, const HitFrame& frame);

}  // namespace taplobe
