#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>

#include "base/progress.h"
#include "stability/simulation/cutter.h"
#include "stability/simulation/simulate.h"

namespace taplobe::simulation {

/// Directions of feed that are followed side by side, from +x toward +y.
using FeedAngles = std::array<double, 8>;

/// How many periods to follow: at least `periods`, and `decay_times` of a mode with this decay.
std::size_t period_count(const Cutter& cutter, double decay_per_s, double periods,
                         double decay_times, double most_steps);

/// Follows the full cut from rest, a period at a time, in one lane for each direction of feed.
class Follower {
 public:
  Follower(const Model& model, const Cutter& cutter, const FeedAngles& feed_rad);
  ~Follower();

  /// The lane that chatters most; empty if in all of them what does not repeat dies away. It does
  /// so to nothing, or steadily from stretch to stretch; chatter grows, or levels off once the
  /// edges begin to leave the work. Unless `to_the_end`, the run stops at the first sign of that.
  std::optional<std::size_t> chattering_lane(double duration, bool to_the_end,
                                             const Progress& progress);

  /// What happens at one step: the position, its change in one period, and the force.
  using Watcher = std::function<void(const Vector&, const Vector&, const Vector&)>;

  /// Follows one more period, and shows each step of a lane.
  void watch(std::size_t lane, const Watcher& watcher);

  /// The motion of the last period, without forces.
  CutTrace last_period(std::size_t lane) const;

  ToothSamples samples(std::size_t lane) const;
  std::size_t steps_done() const;

 private:
  struct Run;
  std::unique_ptr<Run> run_;
};

}  // namespace taplobe::simulation
