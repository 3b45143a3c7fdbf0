#pragma once

#include <span>
#include <vector>

#include "stability/cut/trial_cut.h"
#include "stability/trials/evidence.h"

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

/// The machines that the trial cuts leave possible, all equally likely. They are drawn by
/// sequential Monte Carlo, with a fixed seed. Trials in other materials share the modes, and have a
/// force of their own; the machines here have the force of the cut's material.
class Belief {
 public:
  Belief(const Model& model, const Cut& cut, std::span<const TrialCut> trials,
         const Progress& progress);

  const std::vector<Departure>& machines() const { return machines_; }

  /// Their mean; or, where they fall into groups whose mean fits the cuts badly, that of the best.
  const Departure& estimate() const { return estimates_.front(); }

  /// The same in each material of the trials, by material_numbers().
  const Departures& estimates() const { return estimates_; }

 private:
  std::vector<Departure> machines_;
  Departures estimates_;
};

}  // namespace taplobe::trials
