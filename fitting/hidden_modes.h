#pragma once

#include <span>
#include <vector>

#include "fitting/fit.h"

namespace taplobe {

/// What the measurement cannot rule out. One more mode, of the least damping that machines have,
/// is tried at every frequency from 20 Hz to three times the band's top. It is made as flexible as
/// the lines allow at two sigma, those outside the band too, while the fitted modes give way and
/// the residual terms hand their compliance over to it. Far above the band that leaves a spring R,
/// whose trough is -R / (4 zeta); far below, a mass.
///
/// Gives the worst of each octave for each driving point, less those that are far too stiff to
/// matter. `curves` are the lines that `model` was fitted to.
std::vector<Mode> hidden_modes(const Model& model, std::span<const FittedCurve> curves);

/// The top of the octave in which hidden modes of this frequency are counted together.
double octave_top_hz(double frequency_hz);

}  // namespace taplobe
