#pragma once

#include <span>
#include <vector>

#include "fitting/fit.h"

namespace taplobe {

/// Below this a mode that is too heavy to show is one of the machine's frame, whose builder made it
/// at least that stiff.
inline constexpr double kHighestFrameHz = 200;
inline constexpr double kSoftestFrameNPerM = 1e7;

/// A hidden mode that leaves less than this share of a depth has swallowed the answer.
inline constexpr double kSwallowedShare = 0.5;

/// How far a mode's real part falls below zero, in m/N.
inline double trough_depth(const Mode& mode) {
  return 1 / (4 * mode.damping_ratio * mode.stiffness_n_per_m);
}

/// What the measurement cannot rule out. One more mode, of the least damping that machines have,
/// is tried at every frequency from 20 Hz to well past the last line. It is made as flexible as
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
