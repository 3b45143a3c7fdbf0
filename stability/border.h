#pragma once

#include <memory>
#include <optional>

#include "stability/compliance.h"
#include "stability/cut.h"
#include "stability/limit.h"

namespace taplobe {

/// A real 2 x 2 matrix in machine axes.
struct PlaneMatrix {
  double xx = 0;
  double xy = 0;
  double yx = 0;
  double yy = 0;
};

/// The steady part of a cut's response to vibration q. At depth b the force on the tool is
///   -b K (q(t) - overlap q(t - T)) - b (C / V) D dq/dt.
/// In turning K = ks f n' and D = n n', with n the surface normal and f the force's direction. In
/// milling both are the sums over the teeth of those, averaged over a revolution.
struct MeanForce {
  PlaneMatrix stiffness_pa;  ///< K
  PlaneMatrix damper;        ///< D
};

MeanForce mean_force(const Cut& cut);

/// The border of stability in the frequency domain: the least b > 0 for which, at some frequency,
///   det(I + b ((1 - overlap exp(-j w T)) K + j w (C / V) D) G(j w)) = 0.
/// For turning that is Merritt's equation, and exact. For milling it is the average method of
/// Altintas and Budak, which ignores the helix and misses the flip lobes of light cuts.
class Border {
 public:
  Border(Compliance compliance, const Cut& cut);

  /// Empty where no depth up to the cut's maximum chatters. `tolerance` is relative.
  std::optional<Limit> limit(double rev_per_s, double tolerance = 1e-8) const;

 private:
  struct Tables;
  std::shared_ptr<const Tables> tables_;
};

/// The asymptotic border: the least limit over all speeds, without process damping and whatever the
/// cut's maximum depth. With full overlap, b = -1 / (2 ks min Re G). Empty where none exists.
std::optional<Limit> any_speed_limit(const Compliance& compliance, const Cut& cut);

/// Merritt's simple criterion, b = 1 / (2 ks max |G|): safe at any speed and overlap, whatever the
/// phase. Empty for a rigid machine.
std::optional<double> simple_criterion_m(const Compliance& compliance, const TurningCut& cut);

/// From the cutting force's direction to the surface normal.
Axes cutting_axes(const TurningCut& cut);

}  // namespace taplobe
