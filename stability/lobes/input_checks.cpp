#include "stability/lobes/input_checks.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "fitting/plausibility.h"
#include "stability/cut/coefficient_range.h"
#include "stability/frequency_domain/mean_force.h"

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

struct RigidDirection {
  std::string name;
  std::string warning;
  bool changes_chip = true;
};

std::optional<RigidDirection> rigid_direction(const Structure& structure, const Cut& cut) {
  const std::vector<Direction> covered = covered_directions(structure);
  if (covered.empty()) {
    return RigidDirection{
        "the whole cutting plane",
        "No source lies in the cutting plane, so x and y are both taken as rigid and the chart "
        "says nothing about chatter. Name each source's direction, as in x=FILE y=FILE."};
  }
  const Direction rigid{-covered.front().y, covered.front().x, 0};
  const auto reaches_rigid = [&](const Direction& direction) {
    return std::abs(dot(direction, rigid)) > kSameDirection;
  };
  if (std::ranges::any_of(covered, reaches_rigid)) {
    return std::nullopt;
  }
  const std::string name = direction_name(rigid);
  const auto* turning = std::get_if<TurningCut>(&cut);
  if (turning == nullptr) {
    return RigidDirection{
        name,
        fmt::format("No source covers {0}, so it is taken as rigid. A milling cutter pushes along "
                    "every direction, so the real limit may be far lower: measure {0} too, and "
                    "name each source's direction, as in x=FILE y=FILE.",
                    name)};
  }
  const Axes axes = cutting_axes(*turning);
  if (reaches_rigid(axes.response)) {
    return RigidDirection{
        name,
        fmt::format("No source covers {0}, so it is taken as rigid, yet motion along it changes "
                    "this cut's chip. The real limit may be far lower: measure {0} too, or check "
                    "normal_angle and the sources' directions.",
                    name)};
  }
  if (reaches_rigid(axes.force)) {
    return RigidDirection{
        name,
        fmt::format("No source covers {0}, so it is taken as rigid. Part of the cutting force acts "
                    "along it, "
                    "which matters if the modes lie askew: a cross measurement would tell.",
                    name),
        false};
  }
  return std::nullopt;
}

/// The modes' static stiffness in the cutting plane, if no cutter of this diameter reaches it.
std::optional<double> stiffness_beyond_cutter(const Structure& structure, const Cut& cut) {
  // 3 E I / L^3 of solid carbide (600 GPa) that sticks out by little more than 1.6 diameters.
  constexpr double kStiffestPerDiameterPa = 2e10;
  const auto* milling = std::get_if<MillingCut>(&cut);
  if (milling == nullptr || !structure.unfitted_frfs.empty()) {
    return std::nullopt;
  }
  double m_per_n = 0;
  for (const Mode& mode : structure.model.modes) {
    m_per_n += std::pow(std::hypot(mode.direction.x, mode.direction.y), 2) / mode.stiffness_n_per_m;
  }
  if (m_per_n > 0 && 1 / m_per_n > kStiffestPerDiameterPa * milling->diameter_m) {
    return 1 / m_per_n;
  }
  return std::nullopt;
}

}  // namespace

Warnings premise_warnings(const Structure& structure, const Cut& cut) {
  Warnings warnings;
  if (const auto rigid = rigid_direction(structure, cut)) {
    warnings.push_back(rigid->warning);
  }
  if (const auto stiffness = stiffness_beyond_cutter(structure, cut);
      stiffness && implausible_values(structure.model).empty()) {
    warnings.push_back(fmt::format(
        "The sources come to {:.0f} N/µm, stiffer than a cutter of this diameter can be, so the "
        "depths may be much too deep. Check the units, the sensitivities and the cut's diameter, "
        "and tap the tool's tip rather than the holder or the spindle.",
        *stiffness / 1e6));
  }
  return warnings;
}

std::optional<std::string> doubtful_premise(const Structure& structure, const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  if (!is_plausible_coefficient(milling != nullptr ? milling->kt_pa
                                                   : std::get<TurningCut>(cut).ks_pa)) {
    return "Do not use this result: the cutting coefficient is implausible, as the warnings say.";
  }
  if (!implausible_values(structure.model).empty() || stiffness_beyond_cutter(structure, cut)) {
    return "Do not use this result: a stiffness or a damping is implausible, as the warnings say.";
  }
  if (const auto rigid = rigid_direction(structure, cut); rigid && rigid->changes_chip) {
    return fmt::format("This takes {} as rigid, so the real limit may be far lower.", rigid->name);
  }
  return std::nullopt;
}

}  // namespace taplobe
