#pragma once

#include <vector>

#include "stability/exact/harmonic/vibration.h"
#include "stability/exact/problem/phase_steps.h"

namespace taplobe::exact {

struct FollowOptions {
  double ceiling_m = 0;  ///< A deeper border is of no interest.
  bool turns = false;    ///< Whether the feed turns to where the border is shallowest.
};

struct Followed {
  enum class End { border, none, lost };
  End end = End::lost;
  Place border;
  std::vector<Residue> path;  ///< A border lies a small step from the last.
};

/// Newton's method, from where the vibration was started to the nearest depth at which it begins to
/// grow.
Followed follow(Vibration& vibration, Place start, const PhaseSteps& steps,
                const FollowOptions& options);

/// A change of the residue times this has the change in the border's ln(depth) as its real part.
Complex to_ln_depth(const Residue& residue);

inline bool is_real_phase(double phase_rad) { return phase_rad == 0 || phase_rad == kPi; }

/// At the phases 0 and pi an eigenvalue is real, and stays so, or it is one of a conjugate pair.
bool is_real(const Residue& residue);

}  // namespace taplobe::exact
