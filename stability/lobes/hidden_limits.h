#pragma once

#include <utility>
#include <vector>

#include "fitting/model.h"
#include "stability/cut/cut.h"

namespace taplobe {

/// The depth that the hidden modes of one octave allow. Their frequency is unknown, so they have
/// no pockets, and no chart need be solved for them.
struct HiddenLimit {
  Mode mode;                ///< The most flexible of them.
  double any_speed_m = 0;   ///< Without process damping.
  double relief_per_s = 0;  ///< Process damping adds b relief / V times their own damping.

  /// Where the teeth pass faster than the octave's top frequency, only the widest lobe is left, and
  /// it rises. These are the least depths from each of those speeds up, by rising speed.
  std::vector<std::pair<double, double>> depth_m_from_rev_per_s;

  /// kNoChatter where process damping outgrows the cut.
  double depth_m(const Cut& cut, double rev_per_s) const;

  /// The speed from which up they allow at least `wanted_m`; infinite if there is none.
  double speed_to_allow(double wanted_m) const;
};

/// One for each octave and body of the model's hidden modes that can chatter in the cut.
std::vector<HiddenLimit> hidden_limits(const Model& model, const Cut& cut);

}  // namespace taplobe
