#pragma once

#include <span>

#include "fitting/fit.h"
#include "fitting/shapes/lowest_taps.h"

namespace taplobe {

/// fit_modes(), with all that is known of how the FRFs were taken. Each mode gets its heights and
/// its pickup's mass, and the model its hidden modes.
Fit fit_taps(std::span<const Frf> frfs, const FitOptions& options = {},
             const Progress& progress = {});

/// Gives the modes their heights and their pickup's mass, and the model its hidden modes, from the
/// curves that it was fitted to.
void note_measurement(Model& model, std::span<const FittedCurve> curves);

}  // namespace taplobe
