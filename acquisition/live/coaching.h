#pragma once

#include <string>
#include <vector>

#include "acquisition/impact/blow.h"

namespace taplobe {

/// What the operator could do better, on the evidence of an accepted blow and the result so far:
/// the inputs' ranges, the hammer's tip, and any doubt about the compliance.
Findings coaching_on(const Blow& blow, const Measurement& measurement, const FrfOptions& options);

}  // namespace taplobe
