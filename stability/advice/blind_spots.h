#pragma once

#include <optional>

#include "base/finding.h"
#include "stability/lobes/structure.h"

namespace taplobe {

/// A stop where the any-speed limit is set at a frequency that the measurement barely or never
/// reached. `compliance` is the whole structure's.
Findings blind_spot_findings(const Structure& structure, const Compliance& compliance,
                             const std::optional<Limit>& any_speed);

/// Whether the pockets between the lobes can be believed. They lie where the modes' frequencies put
/// them, so they cannot if the fit is poor or the mode that chatters was not seen.
bool pockets_are_known(const Structure& structure, const std::optional<Limit>& any_speed);

}  // namespace taplobe
