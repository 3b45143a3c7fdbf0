#pragma once

#include <vector>

#include "fitting/resonances.h"
#include "stability/cut/cut.h"
#include "stability/cut/limit.h"
#include "stability/frequency_domain/space_force.h"

namespace taplobe {

/// What one mode means for one cut.
struct ModeShare {
  /// Alpha, from the surface normal in turning and from the feed in milling: -pi/2 to pi/2.
  double angle_rad = 0;

  /// u = cos(alpha - beta) cos(alpha); in milling, its mean over the arc that a tooth cuts.
  double direction_factor = 0;

  /// d ln(any-speed depth) / d ln(stiffness) at constant frequency and damping ratio. The shares
  /// add up to 1; a negative one belongs to a mode that helps. In turning with full overlap it is
  /// the mode's part of the most negative real part. Milling takes it from the average method.
  double share = 0;
};

/// The force from which direction factors are taken: a shaped edge's is that at its limit.
SpaceForce force_at_limit(const Cut& cut, const std::optional<Limit>& any_speed);

/// u = v' K v over the force's scale.
double direction_factor(const SpaceForce& force, const Direction& mode);

/// One for each of the model's modes, in their order.
std::vector<ModeShare> mode_shares(const Model& model, const Cut& cut);

/// The angle and direction factor of a resonance's leading mode, and the share of all its modes.
ModeShare share_of(const Resonance& resonance, const std::vector<ModeShare>& shares);

}  // namespace taplobe
