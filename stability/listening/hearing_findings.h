#pragma once

#include "stability/listening/listen.h"

namespace taplobe {

/// What the user should know of a verdict: its doubt, its squeals, and the speed behind it.
Findings hearing_findings(const HeardCut& heard, const ListenOptions& options);

}  // namespace taplobe
