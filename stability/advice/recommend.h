#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/finding.h"
#include "stability/advice/choosing/allowed_depth.h"
#include "stability/cut/cut_properties.h"
#include "stability/lobes/lobes.h"
#include "stability/simulation/simulate.h"

namespace taplobe {

struct RecommendOptions {
  int count = 5;
  double speed_margin = 0.02;  ///< The cut must stay stable with the speed off by this fraction.
  double depth_margin = 0.1;   ///< The fraction of the safe depth that is left unused.
};

struct RecommendedCut {
  double rev_per_s = 0;
  double depth_m = 0;
  Constraint limited_by = Constraint::chatter;
  CutLoad load;
  std::optional<CutOutcome> outcome;  ///< Of its simulation; empty where none could be made.
};

/// Where the full simulation chattered at a recommended depth: a shallower one at which it settles.
struct SettledDepth {
  double rev_per_s = 0;
  double depth_m = 0;
};

struct Recommendations {
  std::vector<RecommendedCut> best;  ///< By falling removal rate, each in a pocket of its own.
  std::vector<SettledDepth> unsettled_pockets;
  Findings findings;
};

class SafeDepths;

/// The best cuts within the chart's speeds and the cut's limits that are safe on all the machines;
/// `chart` holds the least of their safe depths. Each cut is solved again across its speed margin,
/// so a coarse chart can miss a good cut but not pass a bad one, and unless there is a stop it is
/// simulated in full (see CutProver). `listed` says that the chart's speeds were named one by one.
Recommendations recommend_cuts(std::span<const SafeDepths> machines, const Cut& cut,
                               const LobeChart& chart, bool listed, const RecommendOptions& options,
                               const Progress& progress);

}  // namespace taplobe
