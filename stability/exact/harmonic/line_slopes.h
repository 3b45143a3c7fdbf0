#pragma once

#include <span>

#include "stability/exact/exact.h"
#include "stability/exact/harmonic/harmonic_search.h"

namespace taplobe::exact {

/// A border with its slopes by the modes' parameters. The structure's first coordinate lies at
/// `axis_rad` from +x.
Onset onset_of(const HarmonicBorder& border, std::span<const Mode> modes, double axis_rad);

}  // namespace taplobe::exact
