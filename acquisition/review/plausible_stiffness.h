#pragma once

#include <optional>

#include "base/finding.h"

namespace taplobe {

/// A stop, with the likely cause, if no tool or machine has this stiffness in its most flexible
/// mode. It judges measured peaks, fitted modes and typed ones alike.
std::optional<Finding> implausible_stiffness(double stiffness_n_per_m, double frequency_hz);

}  // namespace taplobe
