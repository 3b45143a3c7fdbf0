#pragma once

#include "stability/frequency_domain/border.h"

// Cuts, and the limits of a model in them, for the tests of the frequency-domain solver.

namespace taplobe {

inline const TurningCut kPlainTurning{.ks_pa = 1e9, .max_depth_m = 1};

inline const MillingCut kBorderSlot{.teeth = 4,
                                    .diameter_m = 0.012,
                                    .radial_depth_m = 0.012,
                                    .kt_pa = 6e8,
                                    .kr_pa = 2e8,
                                    .max_depth_m = 0.1};

inline Limit limit_at(const Model& model, const Cut& cut, double rev_per_s) {
  return Border(model_compliance(model), cut).limit(rev_per_s).value();
}

inline Limit any_speed(const Model& model, const Cut& cut) {
  return any_speed_limit(model_compliance(model), cut).value();
}

}  // namespace taplobe
