#pragma once

#include <functional>
#include <span>
#include <vector>

#include "base/finding.h"
#include "stability/cut/trial_cut.h"
#include "stability/lobes/lobes.h"

namespace taplobe {

/// What a real cut says against the model: it chattered at a depth that the model calls safe. The
/// trial is believed, and so the pocket that it lay in is safe only well below it.
struct TrialCap {
  SpeedRange speeds;
  double depth_m = 0;
  Finding finding;
};

using ModelPoints = std::function<std::vector<LobePoint>(const std::vector<double>&)>;

/// One for each trial that refutes the model. `model_points` gives the model's safe depths,
/// and `model_limits`, at far less cost, limits that they do not exceed. A trial
/// counts if it had the cut's cutter and directions and was no wider, since a wider cut chatters no
/// later. The finding of the shallowest has an allowance if the model is refuted at every speed.
std::vector<TrialCap> trial_caps(std::span<const TrialCut> trials, const Cut& cut,
                                 const ModelPoints& model_limits, const ModelPoints& model_points);

}  // namespace taplobe
