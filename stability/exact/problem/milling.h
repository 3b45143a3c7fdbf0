#pragma once

#include "stability/cut/cut.h"
#include "stability/exact/problem/plane.h"
#include "stability/exact/problem/teeth.h"

namespace taplobe::exact {

/// A structure and a cut, with what holds for them at every speed.
struct Milling {
  Milling(Plane structure, const MillingCut& milling_cut);

  /// With as few coordinates as the structure needs.
  Milling(const Poles& poles, const MillingCut& milling_cut)
      : Milling(reduced(feed_plane(poles, milling_cut.feed_angle_rad,
                                   felt_dimension(poles, milling_cut))),
                milling_cut) {}

  Plane plane;
  MillingCut cut;
  Teeth teeth;
  double max_depth_m = 0;  ///< The cut's, or less where the flutes would meet below that.

  /// Nothing chatters below the depth whose spring is 1 / (2 peak compliance), by the small-gain
  /// theorem.
  double safe_depth_m = 0;

  /// With the feed turned, and the structure's coordinates as they are.
  Milling fed_along(double feed_angle_rad) const;

  /// No force for a unit of motion, summed over the teeth, is larger in a cut this deep.
  double spring_n_per_m(double depth_m) const;
  /// The depth with that spring, or the maximum depth if that is less.
  double depth_of_spring_m(double n_per_m) const;
  /// Whether the cut's force is its depth times a force that does not depend on the depth.
  bool proportional() const;

  /// The highest resonance that could chatter in a cut this deep, in rad/s.
  double top_chatter(double depth_m) const;

  /// How many of its waves, left by one tooth, the next tooth's edge crosses at most.
  double waves_crossed(double rev_per_s, double depth_m) const;

  /// The fastest vibration to be resolved in cuts up to this depth, in rad/s.
  double top_frequency(double rev_per_s, double depth_m) const;

  /// A depth that is about the limit, before anything is known.
  double first_guess_m() const;

  /// The frequency of the highest resonance peak; zero for a rigid structure.
  double most_flexible_hz() const;

  double period_s(double rev_per_s) const { return teeth.period_rad() / (kTwoPi * rev_per_s); }

  /// The process damper for each metre of edge, in N s/m^2.
  double damper(double rev_per_s) const {
    return cut.process_damping_n_per_m / (kPi * cut.diameter_m * rev_per_s);
  }
};

/// Whether a pole's resonance could have a say in a cut with this spring. The others still count,
/// but their ringing need not be resolved.
bool matters(const PlanePole& pole, double spring_n_per_m);

/// Throws InputError unless the speed is a positive number.
void check_speed(double rev_per_s);

}  // namespace taplobe::exact
