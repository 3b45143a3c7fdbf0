#pragma once

#include <optional>

#include "stability/cut/cut.h"

namespace taplobe {

/// The lesser of the stated power and the power curve at a speed; empty where there is neither.
/// Below the curve's first corner the torque is constant, and past its last the power falls.
std::optional<double> available_power_w(const CutLimits& limits, double rev_per_s);

/// Where the cut names neither a material nor a top cutting speed: a speed in m/s that no shop
/// exceeds in this operation with so hard a material, going by its cutting coefficient.
std::optional<double> assumed_top_cutting_speed(const Cut& cut);

}  // namespace taplobe
