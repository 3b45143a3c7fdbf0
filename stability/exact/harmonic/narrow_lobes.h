#pragma once

#include <optional>
#include <span>

#include "stability/exact/harmonic/follow.h"
#include "stability/exact/harmonic/screen.h"

// As the feed turns, a border's multiplier can pass through -1 or +1. The vibration then meets its
// own mirror image, and the two make a flip or fold lobe that hangs below the border. It can be
// narrower than the screen's directions lie apart. Its tip is too sharp for Newton's steps in the
// direction, so it is placed here, and then searched in steps that halve.

namespace taplobe::exact {

/// A narrow lobe's tip is no shallower than its border in the middle over this.
inline constexpr double kLobeDip = 1.04;

struct NarrowLobe {
  Place middle;
  double reach_rad = 0;  ///< In the direction, to either side.
  double least_m = 0;    ///< It is no shallower.
};

/// Whether the suspect's phase is near a real one, and nearer than in the next directions.
bool nears_real_phase(const Suspect& suspect, std::span<const Suspect> suspects,
                      const ScreenOptions& screen, const PhaseSteps& steps);

/// The lobe around or next to a residue that is near zero; empty if it lies over `most_turn_rad`
/// away. With z the eigenvalue of the vibration alone at the real phase, and c its `coupling` to
/// its mirror image, the lobe's border is the ellipse |z| = c.
std::optional<NarrowLobe> lobe_beside(const Residue& residue, double coupling,
                                      double most_turn_rad);

}  // namespace taplobe::exact
