#pragma once

#include <optional>
#include <span>

#include "stability/advice/recommend.h"
#include "stability/trials/belief.h"

namespace taplobe {

/// The trial cut from which most is to be learnt.
struct NextCut {
  double rev_per_s = 0;
  double depth_m = 0;
  double chatter_chance = 0;

  /// The part of the variance of the limits at the recommended speeds that it should remove, if
  /// the frequency of any chatter is recorded.
  double gain = 0;
};

/// Searches the speeds around the `best` cuts, within `speeds` and the cut's limits. No cut with
/// more than a 75% chance of chatter is proposed. Empty where no allowed cut would teach anything.
std::optional<NextCut> propose_next_cut(const Model& model, const Cut& cut,
                                        const trials::Belief& belief,
                                        std::span<const RecommendedCut> best,
                                        const SpeedRange& speeds, const Progress& progress);

}  // namespace taplobe
