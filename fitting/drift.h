#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fitting/model.h"

namespace taplobe {

/// How one of a mode's values has changed between two fits.
struct Change {
  double ratio = 0;             ///< Later over earlier, less 1.
  std::optional<double> sigma;  ///< Of `ratio`, from both fits; empty if neither has any.

  /// Beyond three sigma, and beyond what mounting the pickup anew can do by itself.
  bool significant = false;
};

struct ModeDrift {
  Change frequency;
  Change damping;
  Change stiffness;

  bool significant() const {
    return frequency.significant || damping.significant || stiffness.significant;
  }
};

ModeDrift drift(const Mode& earlier, const Mode& later);

/// One mode as each model of a history has it; empty where a model lacks it.
using ModeTrack = std::vector<std::optional<Mode>>;

/// Follows the named_resonances() from each model to the next, by body, direction,
/// frequency and stiffness, after allowing for a shift common to all frequencies.
std::vector<ModeTrack> track_modes(std::span<const Model> history);

}  // namespace taplobe
