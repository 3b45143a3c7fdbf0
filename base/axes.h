#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/direction.h"

namespace taplobe {

/// The two directions of a compliance: motion along `response` for a force along `force`.
struct Axes {
  Direction response = kAxisX;
  Direction force = kAxisX;

  bool is_driving_point() const { return parallel(response, force); }

  friend bool operator==(const Axes&, const Axes&) = default;
};

/// The vector made of unit length; empty for a zero vector.
std::optional<Direction> unit_direction(double x, double y, double z);

/// Reads `x`, `-y`, `z`, an angle in the cutting plane such as `30deg`, or components such as
/// `(1 0 1)`. Empty for other text.
std::optional<Direction> parse_direction(std::string_view text);

/// Reads one direction (a driving point), or response then force: `xy`, `x:30deg`.
std::optional<Axes> parse_axes(std::string_view text);

/// The shortest text that the parsers above read back.
std::string to_string(const Direction& direction);
std::string to_string(const Axes& axes);

}  // namespace taplobe
