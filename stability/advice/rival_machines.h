#pragma once

#include <vector>

#include "base/finding.h"
#include "stability/lobes/hidden_limits.h"
#include "stability/lobes/mass_doubt.h"
#include "stability/lobes/structure.h"

namespace taplobe {

/// The other machines that the measurement cannot rule out, and that would chatter sooner. Every
/// safe depth holds for them too.
struct Rivals {
  std::vector<Structure> machines;
  MassDoubt mass;                   ///< Its machines widen the 90% band too.
  std::vector<HiddenLimit> hidden;  ///< Machines with one more mode, which need no chart.
  Findings findings;                ///< What leaves them open, and how to rule them out.

  /// The safe depth of those that have no chart, with the coefficients' spread: at one speed, and
  /// at any.
  double ceiling_m(const Cut& cut, double rev_per_s) const;
  double any_speed_ceiling_m(const Cut& cut) const;
};

Rivals rival_machines(const Structure& structure, const Cut& cut);

}  // namespace taplobe
