#pragma once

#include <string>

#include "fitting/model.h"

namespace taplobe {

/// `good`, `fair` or `poor`.
std::string to_string(Trust trust);

/// A warning, with the likely cause, for each value that no tool or machine has: most often a unit
/// that is off by a thousand, or a percentage taken as a ratio.
Warnings implausible_values(const Model& model);

}  // namespace taplobe
