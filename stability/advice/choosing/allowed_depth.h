#pragma once

#include <optional>
#include <string>

#include "stability/cut/cut.h"

namespace taplobe {

/// What keeps a recommended cut from going deeper.
enum class Constraint { chatter, power, torque, flute_length, max_depth, tolerance, vibration };

/// The enumerator's name, such as `flute_length`.
std::string to_string(Constraint constraint);

struct Allowance {
  double depth_m = 0;
  Constraint constraint = Constraint::flute_length;
};

/// The most that flute length, power and torque allow at a speed; empty where the cut names none.
std::optional<Allowance> allowance(const Cut& cut, double rev_per_s);
std::optional<double> allowed_depth_m(const Cut& cut, double rev_per_s);

}  // namespace taplobe
