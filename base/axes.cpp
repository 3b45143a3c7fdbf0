#include "base/axes.h"

#include <fmt/core.h>

#include <array>
#include <vector>

#include "base/text.h"
#include "base/units.h"

namespace taplobe {
namespace {

constexpr std::array<std::pair<std::string_view, Direction>, 6> kNamed{{{"x", kAxisX},
                                                                        {"y", kAxisY},
                                                                        {"z", kAxisZ},
                                                                        {"-x", {-1, 0, 0}},
                                                                        {"-y", {0, -1, 0}},
                                                                        {"-z", {0, 0, -1}}}};
constexpr double kSameDirection = 1e-12;

std::optional<Direction> from_angle(std::string_view text) {
  const std::size_t unit = text.find_first_not_of("+-.0123456789");
  if (unit == std::string_view::npos) {
    return std::nullopt;
  }
  const std::optional<double> number = parse_number(text.substr(0, unit));
  const std::optional<double> scale = unit_scale(text.substr(unit), dimension::kAngle);
  if (!number || !scale) {
    return std::nullopt;
  }
  const Direction direction = Direction::in_plane(*number * *scale);
  for (const auto& [name, axis] : kNamed) {
    if (dot(axis, direction) > 1 - kSameDirection) {
      return axis;
    }
  }
  return direction;
}

/// `(x y z)`, for a direction that leaves the cutting plane.
std::optional<Direction> from_components(std::string_view text) {
  if (!text.starts_with('(') || !text.ends_with(')')) {
    return std::nullopt;
  }
  const std::vector<std::string_view> parts = split(text.substr(1, text.size() - 2), ' ');
  if (parts.size() != 3) {
    return std::nullopt;
  }
  const auto x = parse_number(parts[0]);
  const auto y = parse_number(parts[1]);
  const auto z = parse_number(parts[2]);
  return x && y && z ? unit_direction(*x, *y, *z) : std::nullopt;
}

}  // namespace

std::optional<Direction> unit_direction(double x, double y, double z) {
  const double length = std::hypot(x, y, z);
  if (!(length > 0) || !std::isfinite(length)) {
    return std::nullopt;
  }
  return Direction{x / length, y / length, z / length};
}

std::optional<Direction> parse_direction(std::string_view text) {
  text = trimmed(text);
  const std::string name = lower_case(text.starts_with('+') ? text.substr(1) : text);
  for (const auto& [spelling, axis] : kNamed) {
    if (name == spelling) {
      return axis;
    }
  }
  return text.starts_with('(') ? from_components(text) : from_angle(text);
}

std::optional<Axes> parse_axes(std::string_view text) {
  text = trimmed(text);
  if (const std::optional<Direction> both = parse_direction(text)) {
    return Axes{*both, *both};
  }
  std::vector<std::string_view> parts = split(text, ':');
  if (parts.size() == 1 && text.size() == 2) {
    parts = {text.substr(0, 1), text.substr(1)};
  }
  if (parts.size() != 2) {
    return std::nullopt;
  }
  const std::optional<Direction> response = parse_direction(parts[0]);
  const std::optional<Direction> force = parse_direction(parts[1]);
  return response && force ? std::optional(Axes{*response, *force}) : std::nullopt;
}

std::string to_string(const Direction& direction) {
  for (const auto& [name, axis] : kNamed) {
    if (dot(axis, direction) > 1 - kSameDirection) {
      return std::string(name);
    }
  }
  if (std::abs(direction.z) < kSameDirection) {
    return fmt::format("{:.8g}deg", direction.angle_rad() / kDegree);
  }
  return fmt::format("({:.8g} {:.8g} {:.8g})", direction.x, direction.y, direction.z);
}

std::string to_string(const Axes& axes) {
  const std::string response = to_string(axes.response);
  const std::string force = to_string(axes.force);
  if (response == force) {
    return response;
  }
  return response + (response.size() + force.size() == 2 ? "" : ":") + force;
}

}  // namespace taplobe
