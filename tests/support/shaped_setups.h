#pragma once

#include <cstdint>
#include <string>

namespace taplobe::test {

/// What became of the cuts recommended for one seeded set-up, in the plain simulation.
struct JudgedSetup {
  std::string shape;
  double feed_m = 0;
  int cuts = 0;
  int runs = 0;  ///< One for each cut and direction of feed.
  int repeated_runs =
      0;  ///< Seemed to chatter, and so were judged by one four times as fine and long.
  int chattering_runs = 0;
  double worst_unrest = 0;
  double worst_vibration_error = 0;  ///< Of the product's figure, relative.
  bool lowered = false;              ///< The product's own simulation made a cut shallower.
  std::string stop;                  ///< Why the product vouches for nothing, if it does not.
  std::string misses;                ///< A line for each run that chattered.
};

/// The seeds go through a square shoulder, a corner radius, a ball, a face mill, a high-feed cutter
/// and a lathe tool's nose in turn, on machines with modes in all three axes. Each has edge forces
/// and a feed from 0.02 to 0.2 mm; most cutters have runout.
JudgedSetup judge_shaped_setup(std::uint64_t seed, int cuts);

}  // namespace taplobe::test
