#pragma once

#include <optional>

#include "stability/cut/cut.h"
#include "stability/cut/limit.h"
#include "stability/frequency_domain/compliance.h"

namespace taplobe {

/// The asymptotic border: the least limit over all speeds, without process damping and whatever the
/// cut's maximum depth. With full overlap, b = -1 / (2 ks min Re G). In milling it is that of the
/// average method. With a shaped edge it is the first depth that reaches its own limit. Empty where
/// none exists.
std::optional<Limit> any_speed_limit(const Compliance& compliance, const Cut& cut);

/// Merritt's simple criterion, b = 1 / (2 ks max |G|): safe at any speed and overlap, whatever the
/// phase. Empty for a rigid machine.
std::optional<double> simple_criterion_m(const Compliance& compliance, const TurningCut& cut);

}  // namespace taplobe
