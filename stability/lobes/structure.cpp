#include "stability/lobes/structure.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "stability/mean_force.h"

namespace taplobe {
namespace {

/// Directions closer than this, about 3 degrees, count as one.
constexpr double kSameDirection = 0.05;

/// The sources' directions as seen in the cutting plane, less those along the spindle.
std::vector<Direction> covered_directions(const Structure& structure) {
  std::vector<Direction> all = structure.model.measured_directions;
  if (all.empty()) {
    for (const Mode& mode : structure.model.modes) {
      all.push_back(mode.direction);
    }
  }
  for (const Frf& frf : structure.unfitted_frfs) {
    if (frf.axes.is_driving_point()) {
      all.push_back(frf.axes.response);
    }
  }
  std::vector<Direction> in_plane;
  for (const Direction& direction : all) {
    if (std::hypot(direction.x, direction.y) > kSameDirection) {
      in_plane.push_back(Direction::in_plane(direction.angle_rad()));
    }
  }
  return in_plane;
}

std::string direction_name(const Direction& direction) {
  if (parallel(direction, kAxisX) || parallel(direction, kAxisY)) {
    return parallel(direction, kAxisX) ? "x" : "y";
  }
  return fmt::format("the direction {:.0f} deg from x",
                     std::remainder(direction.angle_rad(), kPi) / kDegree);
}

Warnings rigid_direction_warnings(const Structure& structure, const Cut& cut) {
  const std::vector<Direction> covered = covered_directions(structure);
  if (covered.empty()) {
    return {
        "No source lies in the cutting plane, so x and y are both taken as rigid and the chart "
        "says nothing about chatter. Name each source's direction, as in x=FILE y=FILE."};
  }
  const Direction rigid{-covered.front().y, covered.front().x, 0};
  const auto reaches_rigid = [&](const Direction& direction) {
    return std::abs(dot(direction, rigid)) > kSameDirection;
  };
  if (std::ranges::any_of(covered, reaches_rigid)) {
    return {};
  }
  const std::string name = direction_name(rigid);
  const auto* turning = std::get_if<TurningCut>(&cut);
  if (turning == nullptr) {
    return {
        fmt::format("No source covers {0}, so it is taken as rigid. A milling cutter pushes along "
                    "every direction, so the real limit may be far lower: measure {0} too.",
                    name)};
  }
  const Axes axes = cutting_axes(*turning);
  if (reaches_rigid(axes.response)) {
    return {
        fmt::format("No source covers {0}, so it is taken as rigid, yet motion along it changes "
                    "this cut's chip. The real limit may be far lower: measure {0} too, or check "
                    "normal_angle and the sources' directions.",
                    name)};
  }
  if (reaches_rigid(axes.force)) {
    return {fmt::format(
        "No source covers {0}, so it is taken as rigid. Part of the cutting force acts along it, "
        "which matters if the modes lie askew: a cross measurement would tell.",
        name)};
  }
  return {};
}

}  // namespace

MeasuredCompliance structure_compliance(const Structure& structure) {
  MeasuredCompliance result = measured_compliance(structure.unfitted_frfs);
  result.compliance = model_compliance(structure.model) + result.compliance;
  return result;
}

Warnings structure_warnings(const Structure& structure, const Cut& cut) {
  Warnings warnings = structure.model.doubts;
  add_warnings(warnings, rigid_direction_warnings(structure, cut));
  return warnings;
}

}  // namespace taplobe
