#pragma once

#include <map>
#include <span>
#include <vector>

#include "stability/cut/trial_cut.h"
#include "stability/trials/limit_table.h"

namespace taplobe::trials {

/// Standard deviations of what a tap cannot know, before any trial cut.
struct Prior {
  double ln_coefficient = 0;
  double force_turn = 0;
  double common_shift = 0.02;  ///< Of ln frequency: all modes together, as bearings soften.
  double own_shift = 0.012;    ///< The same, for each mode alone.
  double ln_damping = 0.08;

  static Prior of(const Cut& cut);
};

/// The chance that a cut is logged as chatter, given ln(depth / limit). Cuts within a few percent
/// of the limit go either way, and an entry may be plain wrong: one stable cut in fifty but, to
/// err toward shallow cuts, only one chatter in five hundred. Far from the limit, fewer still.
double chatter_chance(double ln_over_limit);

/// The relative scatter of a heard chatter frequency about the one at the limit.
inline constexpr double kFrequencyScatter = 0.006;

/// The machines that the trial cuts leave possible, all equally likely. They are drawn by
/// sequential Monte Carlo, with a fixed seed.
class Belief {
 public:
  Belief(const Model& model, const Cut& cut, std::span<const TrialCut> trials,
         const Progress& progress);

  const std::vector<Departure>& machines() const { return machines_; }

  /// Their mean; or, where they fall into groups whose mean fits the cuts badly, that of the best.
  const Departure& estimate() const { return estimate_; }

 private:
  std::vector<Departure> machines_;
  Departure estimate_;
};

}  // namespace taplobe::trials
