#pragma once

#include <string>

namespace taplobe {

/// Where the critical Floquet multiplier leaves the unit circle: as a complex pair, at -1 or at +1.
enum class Instability { hopf, flip, fold };

/// The enumerator's name.
std::string to_string(Instability kind);

/// The first depth that chatters, going up from zero.
struct Limit {
  double depth_m = 0;
  double chatter_hz = 0;  ///< The strongest line of the vibration that sets in.
  Instability kind = Instability::hopf;
};

}  // namespace taplobe
