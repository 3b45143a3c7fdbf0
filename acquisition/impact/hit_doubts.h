#pragma once

#include <span>

#include "acquisition/impact/agreement.h"

namespace taplobe {

/// What the accepted hits of a test tell against their average: that they differ, that the damping
/// grows with the blow, that they bounce, that they came too close together, that their records are
/// too short, or that a steady tone lies near a resonance. `agreements` are those of `blows`.
Findings doubts_about_hits(std::span<const Blow* const> blows,
                           std::span<const Agreement> agreements, const HitFrame& frame,
                           const Frf& average);

}  // namespace taplobe
