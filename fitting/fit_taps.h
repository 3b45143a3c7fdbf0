#pragma once

#include <span>

#include "fitting/fit.h"

namespace taplobe {

/// fit_modes(), with all that is known of how the FRFs were taken. Each mode gets its heights and
/// its pickup's mass, and the model its hidden modes. Where FRFs differ only in their heights, the
/// lowest is fitted, and the others give the modes' shapes: with the poles held, their residues
/// are linear unknowns. Throws InputError where the heights do not share a point.
Fit fit_taps(std::span<const Frf> frfs, const FitOptions& options = {},
             const Progress& progress = {});

/// Gives the modes their heights and their pickup's mass, and the model its hidden modes, from the
/// curves that it was fitted to.
void note_measurement(Model& model, std::span<const FittedCurve> curves);

/// Those that is_lowest_tap().
std::vector<Frf> lowest_taps(std::span<const Frf> frfs);

/// Whether no other of `frfs` measures the same closer to the tip.
bool is_lowest_tap(const Frf& frf, std::span<const Frf> frfs);

}  // namespace taplobe
