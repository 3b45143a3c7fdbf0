#pragma once

#include <string>

#include "base/finding.h"
#include "fitting/model.h"

namespace taplobe {

/// `good`, `fair` or `poor`.
std::string to_string(Trust trust);

/// A finding, with the likely cause, for each value that no tool or machine has: most often a unit
/// that is off by a thousand, or a percentage taken as a ratio.
Findings implausible_values(const Model& model);

}  // namespace taplobe
