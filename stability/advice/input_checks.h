#pragma once

#include <optional>

#include "base/finding.h"
#include "stability/cut/limit.h"
#include "stability/lobes/structure.h"

namespace taplobe {

/// Why a limit may be far off although it was computed correctly: what reading and fitting found, a
/// poor fit, a direction that the cut depends on and nobody measured or declared rigid, and values
/// that no machine or material has. `any_speed` is the structure's asymptotic limit in this cut.
Findings input_findings(const Structure& structure, const Cut& cut,
                        const std::optional<Limit>& any_speed);

}  // namespace taplobe
