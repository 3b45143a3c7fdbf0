#pragma once

#include <span>
#include <vector>

#include "acquisition/measurement.h"
#include "base/progress.h"

namespace taplobe {

/// The FRFs of one test as they would be with no exponential window, for people and for other
/// programs. Lines cannot be moved from jw + sigma to jw by themselves, so modes M are fitted and
///   G(jw) = measured + M(jw) - M(jw + sigma).
/// Unless the fit is a good one, the FRFs come back as they are, with their window still stated.
std::vector<Frf> without_window(std::span<const Frf> frfs, const Progress& progress = {});

/// review_frfs(), where FRFs of one place may hold different windows. Those are first taken out,
/// by any fit that is not poor.
Measurement review_frfs_of_any_window(std::vector<Frf> frfs, const Progress& progress = {});

}  // namespace taplobe
