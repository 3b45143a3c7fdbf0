#pragma once

#include <optional>
#include <string>

#include "base/finding.h"
#include "stability/cut/cut_properties.h"
#include "stability/lobes/lobes.h"
#include "stability/simulation/simulate.h"

namespace taplobe {

struct PlannedCut {
  double rev_per_s = 0;
  double depth_m = 0;
};

/// What can be said of a planned cut.
enum class Standing {
  safe,      ///< Below the safe depth, and its simulation settles.
  doubtful,  ///< Below the model's limit, but it may chatter.
  chatters,
  unknown  ///< There is a stop.
};

/// The enumerator's name.
std::string to_string(Standing standing);

struct CutCheck {
  bool stable =
      false;  ///< By the model's own limit at the cut's feed angle, which allows for no doubt.
  Standing standing = Standing::unknown;

  /// At the planned speed, searched to the cut's maximum depth or the planned one if that is more.
  LobePoint point;

  CutLoad load;
  std::optional<Simulation> simulation;  ///< Empty where it cannot be made.

  /// Merged, worst first. They include each of the cut's limits that the plan breaks.
  Findings findings;

  bool certain() const { return standing == Standing::safe; }
};

/// Whether one cut chatters, and how far it is from the limit, by the same rule as advise().
CutCheck check_cut(const Structure& structure, const Cut& cut, const PlannedCut& plan,
                   Method method = Method::automatic, const Progress& progress = {});

}  // namespace taplobe
