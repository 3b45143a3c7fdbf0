#pragma once

#include <limits>
#include <optional>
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

/// The depth of a limit that lies beyond the search.
inline constexpr double kNoChatter = std::numeric_limits<double>::infinity();

inline double depth_of(const std::optional<Limit>& limit) {
  return limit ? limit->depth_m : kNoChatter;
}

/// How far `frequency_hz` is from the family of chatter lines that `member_hz` belongs to. They lie
/// at |member + k tooth_hz| for every whole k.
double family_distance_hz(double frequency_hz, double member_hz, double tooth_hz);

}  // namespace taplobe
