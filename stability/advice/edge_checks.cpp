#include "stability/advice/edge_checks.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "stability/cut/edge_chord.h"
#include "stability/cut/edge_pieces.h"
#include "stability/frequency_domain/any_speed.h"

namespace taplobe {
namespace {

/// About 3 degrees.
constexpr double kSlightLean = 0.05;

/// What is feared of an untapped z. Every tool is stiff along its axis, so this is a light machine
/// or fixture; it rings where the cut chatters, which is where it does most harm.
constexpr double kFearedStiffnessNPerM = 20e6;
constexpr double kFearedDamping = 0.03;

/// A pocket is up to this many times as deep as the any-speed limit.
constexpr double kPocketOverAnySpeed = 3;

/// Up to this entering angle a cutter faces plates, and a plate is softest along z by any amount.
constexpr double kFacingRad = 60 * kDegree;

/// Whether z is a sum of the directions, by Gram and Schmidt.
bool spans_z(const std::vector<Direction>& directions) {
  std::vector<Direction> basis;
  double share = 0;
  for (Direction v : directions) {
    for (const Direction& u : basis) {
      const double along = dot(u, v);
      v = {v.x - along * u.x, v.y - along * u.y, v.z - along * u.z};
    }
    if (const double length = std::sqrt(dot(v, v)); length > kSlightLean) {
      basis.push_back({v.x / length, v.y / length, v.z / length});
      share += basis.back().z * basis.back().z;
    }
  }
  return share > 1 - kSlightLean * kSlightLean;
}

Finding untapped_z(const Structure& structure, const Cut& cut) {
  constexpr double kNegligible = 0.01;
  constexpr double kAnyFrequencyHz = 500;
  const char* const mend = "Tap along z too, or state that it is rigid.";
  const Compliance known = structure_compliance(structure).compliance;
  const std::optional<Limit> limit = any_speed_limit(known, cut);
  const double chatter_hz = limit && limit->chatter_hz > 0 ? limit->chatter_hz : kAnyFrequencyHz;
  const Compliance feared =
      model_compliance({{{chatter_hz, kFearedDamping, kFearedStiffnessNPerM, kAxisZ}}});
  const double alone_m = depth_of(any_speed_limit(feared, cut));
  const double joint_m = depth_of(any_speed_limit(known + feared, cut));
  const double depth_m = depth_of(limit);
  const auto* milling = std::get_if<MillingCut>(&cut);
  const bool faces = milling != nullptr && milling->entering_angle_rad <= kFacingRad * (1 + 1e-9);
  const double loss = joint_m < depth_m ? 1 - joint_m / depth_m : 0;
  Finding finding = Finding::doubt(
      loss, "z_unchecked",
      fmt::format("No source covers z, which this edge feels a little. A light machine or fixture "
                  "would lower the limit by {:.0f}%, and the safe depths allow for that.",
                  100 * loss),
      "Tap along z if the work is a thin plate or floor, or state that z is rigid.");
  if (faces || alone_m < kPocketOverAnySpeed * depth_m || finding.severity == Severity::stop) {
    return Finding::stop("direction_missing",
                         "No source covers z, yet motion along it changes the chip of an edge with "
                         "this shape. The real limit may be far lower.",
                         mend);
  }
  if (loss < kNegligible) {
    finding.severity = Severity::note;
    finding.text =
        "No source covers z, but this edge hardly feels it: a light machine or fixture would lower "
        "the limit by under 1%.";
  }
  return finding;
}

bool moves_along_z(const Structure& structure) {
  return std::ranges::any_of(
             structure.model.modes,
             [](const Mode& one) { return std::abs(one.direction.z) > kSlightLean; }) ||
         std::ranges::any_of(structure.unfitted_frfs, [](const Frf& frf) {
           return std::abs(frf.axes.response.z) > kSlightLean;
         });
}

Finding unfelt_z(const Cut& cut) {
  const auto* turning = std::get_if<TurningCut>(&cut);
  if (turning == nullptr) {
    return Finding::caution(
        "z_not_felt",
        "The sources move along z, but the cut describes a square shoulder with sharp corners, "
        "whose chip that motion does not change.",
        "If the cutter is a face mill, or has a corner radius or a ball end, give the cut its "
        "entering angle or corner radius.");
  }
  const bool feeds_along_z = turning->operation == TurningOperation::turning ||
                             turning->operation == TurningOperation::boring;
  return Finding::caution(
      "z_not_felt",
      "The sources move along z, but the cut's chip changes only along its surface normal.",
      feeds_along_z ? "If the tool feeds along z, give the cut its nose radius and entering angle."
                    : "");
}

std::optional<Finding> idle_tip(const MillingCut& cut) {
  if (cut.corner_radius_m == 0 || cut.steps_over) {
    return std::nullopt;
  }
  const std::vector<EdgePiece> pieces = edge_pieces(cut, cut.diameter_m);
  if (pieces.empty() || pieces.front().from_m < 1e-6 * cut.corner_radius_m) {
    return std::nullopt;
  }
  return Finding::caution(
      "tip_out_of_work",
      fmt::format("The radial depth is taken from an upright wall, which the lowest {:.3g} mm of "
                  "this round end does not reach. A shallower cut removes nothing.",
                  1e3 * pieces.front().from_m),
      "For passes side by side over a surface, give the distance between them as step_over "
      "instead.");
}

}  // namespace

Findings edge_findings(const Structure& structure, const std::vector<Direction>& known,
                       const Cut& cut, const std::optional<Limit>& any_speed) {
  constexpr double kNoUsefulDepthM = 20e-6;
  Findings findings;
  if (!has_shaped_edge(cut) && moves_along_z(structure)) {
    findings.push_back(unfelt_z(cut));
  } else if (has_shaped_edge(cut) && !spans_z(known)) {
    findings.push_back(untapped_z(structure, cut));
  }
  const auto* milling = std::get_if<MillingCut>(&cut);
  const double radius_m =
      milling != nullptr ? milling->corner_radius_m : std::get<TurningCut>(cut).nose_radius_m;
  if (radius_m > 0 && depth_of(any_speed) < kNoUsefulDepthM) {
    findings.push_back(Finding::caution("radius_too_large",
                                        "Even the lightest cut engages so much of this radius that "
                                        "it chatters at the worst speeds.",
                                        "Use a smaller radius, or a shorter or stiffer tool."));
  }
  if (const auto idle = milling != nullptr ? idle_tip(*milling) : std::nullopt) {
    findings.push_back(*idle);
  }
  return findings;
}

Cut with_plain_edge(Cut cut) {
  if (auto* milling = std::get_if<MillingCut>(&cut)) {
    milling->entering_angle_rad = kPi / 2;
    milling->corner_radius_m = 0;
  } else {
    std::get<TurningCut>(cut).entering_angle_rad.reset();
    std::get<TurningCut>(cut).nose_radius_m = 0;
  }
  return cut;
}

}  // namespace taplobe
