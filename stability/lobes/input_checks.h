#pragma once

#include <optional>
#include <string>

#include "stability/lobes/structure.h"

namespace taplobe {

/// A warning for a direction that the cut depends on but no source covers, and for sources that are
/// stiffer than the cutter itself can be.
Warnings premise_warnings(const Structure& structure, const Cut& cut);

/// The gravest reason why a limit may be far off although it was computed correctly, as a sentence
/// to follow that limit. Empty where the inputs are plausible and cover the cut.
std::optional<std::string> doubtful_premise(const Structure& structure, const Cut& cut);

}  // namespace taplobe
