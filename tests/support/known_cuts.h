#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "acquisition/recording.h"

// Seeded recordings of cuts whose truth is known, from two generators that share no code.

namespace taplobe::test {

struct KnownCut {
  std::string story;
  Recording recording;
  int teeth = 1;
  double stated_rev_per_s = 0;
  double rev_per_s = 0;              ///< For most of the cut.
  std::optional<double> chatter_hz;  ///< The strongest line of the true motion; empty if stable.
  bool idle = false;                 ///< Nothing is cut.
};

/// From 10 to 60% below or above the exact limit, or from 2 to 7 times it.
enum class Depth { near_limit, violent };

/// One pass; a cutter that loops in and out of the work several times a second; or one in the air.
enum class ToolPath { pass, trochoid, air };

/// The product's simulation, with the traits of real
/// recordings. Empty for a shop that never chatters, or where an island or the runout moves the
/// limit past that depth.
std::optional<KnownCut> simulated_cut(std::uint64_t seed, Depth depth = Depth::near_limit);

/// A microphone's sound, put together from pulses, filters and tones with no model of chatter.
KnownCut made_up_cut(std::uint64_t seed, ToolPath path = ToolPath::pass);

}  // namespace taplobe::test
