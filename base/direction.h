#pragma once

#include <cmath>
#include <numbers>

namespace taplobe {

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kTwoPi = 2 * kPi;
inline constexpr double kDegree = kPi / 180;  ///< One degree, in radians.

/// A unit vector in machine axes: x and y span the cutting plane, z is along the spindle.
struct Direction {
  double x = 1;
  double y = 0;
  double z = 0;

  /// The direction in the cutting plane at `angle_rad` from +x toward +y.
  static Direction in_plane(double angle_rad) {
    return {std::cos(angle_rad), std::sin(angle_rad), 0};
  }

  /// Angle of the projection on the cutting plane, from +x toward +y, in (-pi, pi].
  double angle_rad() const { return std::atan2(y, x); }

  friend bool operator==(const Direction&, const Direction&) = default;
};

inline constexpr Direction kAxisX{1, 0, 0};
inline constexpr Direction kAxisY{0, 1, 0};
inline constexpr Direction kAxisZ{0, 0, 1};

constexpr double dot(const Direction& a, const Direction& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

/// True where two directions lie on one line, whichever way they point.
inline bool parallel(const Direction& a, const Direction& b) {
  constexpr double kTolerance = 1e-6;  // 0.08 degrees
  return std::abs(dot(a, b)) > 1 - kTolerance;
}

}  // namespace taplobe
