#pragma once

#include <span>

#include "acquisition/impact/blow.h"

namespace taplobe {

/// Judges the blows against each other, chooses the record's length and the window, and averages
/// those that remain. The result's hits come without their records, and it has no FRFs where no hit
/// is accepted.
Measurement average_hits(std::span<const Blow> blows, const FrfOptions& options,
                         const Progress& progress = {});

}  // namespace taplobe
