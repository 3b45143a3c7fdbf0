#pragma once

#include <optional>
#include <span>

#include "base/finding.h"
#include "stability/lobes/hidden_limits.h"
#include "stability/lobes/mass_doubt.h"
#include "stability/lobes/structure.h"

namespace taplobe {

/// A stop where the any-speed limit is set at a frequency that the measurement barely or never
/// reached. `compliance` is the whole structure's.
Findings blind_spot_findings(const Structure& structure, const Compliance& compliance,
                             const std::optional<Limit>& any_speed);

/// What the pickup's mass and the hidden modes cost: nothing, a note, a caution, or a stop where
/// they change the answer. It is judged on a quick chart of the cut's own speeds, so every chart
/// and every check of that cut is told the same.
Findings unmeasured_findings(const Structure& structure, const Cut& cut, const MassDoubt& mass,
                             std::span<const HiddenLimit> hidden);

/// Whether the pockets between the lobes can be believed. They lie where the modes' frequencies put
/// them, so they cannot if the fit is poor or the mode that chatters was not seen.
bool pockets_are_known(const Structure& structure, const std::optional<Limit>& any_speed);

}  // namespace taplobe
