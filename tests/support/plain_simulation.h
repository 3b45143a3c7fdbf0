#pragma once

#include "fitting/model.h"
#include "stability/cut/cut.h"

namespace taplobe::test {

/// A textbook simulation that shares no code with the product, and so can judge it: it has its own
/// edge geometry, Euler's symplectic steps, the surface kept as a position in each cell, and an
/// edge force that is either on or off. It takes the cut's coefficients as stated, and one helix
/// angle.
struct PlainRun {
  double unrest = 0;  ///< Root mean square of x(t) - x(t - a revolution) at the end, in feeds.
  double vibration_m = 0;

  /// A few percent past a limit, chatter levels off at one or two hundredths of the feed.
  bool chatters() const { return !(unrest < 0.01); }
};

/// `care` multiplies both the steps in a revolution and the revolutions.
PlainRun plain_run(const Model& model, const MillingCut& cut, double rev_per_s, double depth_m,
                   int care = 1);
PlainRun plain_run(const Model& model, const TurningCut& cut, double rev_per_s, double depth_m,
                   int care = 1);

}  // namespace taplobe::test
