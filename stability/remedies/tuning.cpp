#include "stability/remedies/tuning.h"

#include <algorithm>
#include <cmath>

#include "stability/cut/edge_chord.h"
#include "stability/frequency_domain/mean_force.h"
#include "stability/remedies/maximise.h"
#include "stability/remedies/mode_changes.h"

namespace taplobe {
namespace {

Tuning rated(const Model& model, const Cut& cut, const Attachment& attachment) {
  return {attachment, any_speed_depth_m(with_attachment(model, attachment).compliance, cut)};
}

std::vector<Direction> along_or_in_plane(const std::optional<Direction>& direction) {
  if (direction && std::abs(direction->z) > 1e-9) {
    throw InputError("The direction must lie in the cutting plane: give x, y or an angle.");
  }
  return direction ? std::vector{*direction} : std::vector{kAxisX, kAxisY};
}

/// The steady force along the spring's directions for each metre of depth.
double force_per_depth(const Cut& cut, const std::vector<Direction>& directions,
                       Findings& findings) {
  constexpr double kUsualFeedM = 0.1e-3;
  const auto* milling = std::get_if<MillingCut>(&cut);
  const auto* turning = std::get_if<TurningCut>(&cut);
  std::optional<double> feed_m =
      milling != nullptr ? milling->feed_per_tooth_m : turning->feed_per_rev_m;
  if (!feed_m) {
    findings.push_back(
        Finding::note("feed_assumed",
                      "The cut names no feed, so the steady force is that of a chip 0.1 mm thick.",
                      "Give the feed or the force."));
  } else if (turning != nullptr) {
    *feed_m /= turning->edges;
  }
  const Direction feed =
      Direction::in_plane(milling != nullptr ? milling->feed_angle_rad : turning->normal_angle_rad);
  const PlaneMatrix k = mean_force(cut).stiffness_pa;
  double squared = 0;
  for (const Direction& d : directions) {
    squared +=
        std::pow(d.x * (k.xx * feed.x + k.xy * feed.y) + d.y * (k.yx * feed.x + k.yy * feed.y), 2);
  }
  return std::sqrt(squared) * feed_m.value_or(kUsualFeedM);
}

}  // namespace

AbsorberDesign design_absorber(const Model& model, const Cut& cut, const AbsorberOptions& options,
                               const Progress& progress) {
  constexpr double kMistuning = 0.05;
  AbsorberDesign design;
  design.governing = governing_resonances(model, cut).front().peak;
  design.bare_depth_m = any_speed_depth_m(model_compliance(model), cut);
  // Only a shaped edge feels z, and there an absorber may have to act along it.
  const Direction wanted = options.direction.value_or(design.governing.direction);
  const bool axial =
      has_shaped_edge(cut) && std::abs(wanted.z) > (options.direction ? 0 : std::sqrt(0.5));
  const Attachment blank{
      .mass_kg = options.mass_kg,
      .directions = axial ? std::vector{wanted} : along_or_in_plane(options.direction),
      .body = options.body.value_or(design.governing.body)};
  for (const Direction& direction : blank.directions) {
    design.mass_ratio += options.mass_kg / design.governing.mass_kg() *
                         std::pow(dot(direction, design.governing.direction), 2);
  }
  const double mu = design.mass_ratio;
  if (!(mu > 1e-6 && mu < 1e3)) {
    throw InputError(
        "The absorber is out of all proportion to the mode that sets the limit, or at "
        "right angles to it. Check the unit of its mass, and its direction.");
  }
  const double natural_hz = design.governing.frequency_hz;
  design.classical =
      rated(model, cut, blank.tuned(natural_hz / (1 + mu), std::sqrt(3 * mu / (8 * (1 + mu)))));

  // ln(frequency ratio) is scaled by the width over which an absorber of this mass acts.
  const double width = std::min(1.0, std::sqrt(mu) + 2 * design.governing.damping_ratio);
  const auto at = [&](Pair x) {
    return blank.tuned(natural_hz * std::exp(width * std::sinh(x[0])), std::exp(x[1]));
  };
  const double reach = std::asinh(std::log(3 * (1 + mu)) / width);
  const Pair best = maximise([&](Pair x) { return rated(model, cut, at(x)).depth_m; },
                             {-reach, std::log(0.01)}, {reach, std::log(2.0)}, {24, 6}, progress);
  design.best = std::max(rated(model, cut, at(best)), design.classical,
                         [](const Tuning& a, const Tuning& b) { return a.depth_m < b.depth_m; });
  for (auto [tuning, factor] :
       {std::pair{&design.too_low, 1 - kMistuning}, std::pair{&design.too_high, 1 + kMistuning}}) {
    Attachment mistuned = design.best.attachment;
    mistuned.stiffness_n_per_m *= factor * factor;
    *tuning = rated(model, cut, mistuned);
  }

  design.findings.push_back(Finding::note(
      "absorber_at_tap",
      "The absorber is taken to sit at the point that was tapped. Further back, where the mode "
      "moves less, it acts as a smaller mass: by the square of the ratio of the motions."));
  if (mu < 0.01) {
    design.findings.push_back(Finding::caution("absorber_light",
                                               "The absorber has under 1% of the mode's mass, so "
                                               "it gains little and must be tuned very closely.",
                                               "Use 5% or more if there is room."));
  }
  return design;
}

FlexibleToolDesign design_flexible_tool(const Model& model, const Cut& cut,
                                        const FlexibleToolOptions& options,
                                        const Progress& progress) {
  if (has_shaped_edge(cut)) {
    throw InputError(
        "A flexible tool is designed for a force in proportion to the depth, and this cut states a "
        "radius or an entering angle. Use a cut without them, or design an absorber.");
  }
  governing_resonances(model, cut);  // Refuses a cut that cannot chatter.
  FlexibleToolDesign design;
  design.bare_depth_m = any_speed_depth_m(model_compliance(model), cut);
  std::optional<Direction> direction = options.direction;
  if (const auto* turning = std::get_if<TurningCut>(&cut); turning != nullptr && !direction) {
    direction = Direction::in_plane(turning->normal_angle_rad);
  }
  const Attachment blank{.kind = AttachmentKind::flexible_tool,
                         .mass_kg = options.mass_kg,
                         .directions = along_or_in_plane(direction)};
  const double per_depth =
      options.force_n ? 0 : force_per_depth(cut, blank.directions, design.findings);
  const auto force_at = [&](double depth_m) {
    return options.force_n.value_or(per_depth * depth_m);
  };

  const double softest = force_at(design.bare_depth_m) / options.deflection_m;
  if (!(softest > 1)) {
    throw InputError(
        "The cut puts no steady force on a spring in this direction, so such a spring "
        "cannot help. Choose a direction nearer to the surface normal.");
  }
  const auto at = [&](Pair x) {
    const double stiffness = softest * std::exp(x[0]);
    return blank.tuned(std::sqrt(stiffness / options.mass_kg) / kTwoPi, std::exp(x[1]));
  };
  // The depth that both chatter and the deflection allow.
  const auto usable_depth = [&](Pair x) {
    const Tuning tuning = rated(model, cut, at(x));
    return options.force_n ? tuning.depth_m
                           : std::min(tuning.depth_m, design.bare_depth_m * std::exp(x[0]));
  };
  Pair best = maximise(usable_depth, {0, std::log(0.02)}, {std::log(1000.0), std::log(20.0)},
                       {14, 8}, progress);
  design.best = rated(model, cut, at(best));
  // The search ends on either side of the limit on deflection; step to its allowed side.
  for (double step = 1e-5; step < 10 && usable_depth(best) < design.best.depth_m; step *= 2) {
    best[0] += step;
    design.best = rated(model, cut, at(best));
  }
  design.force_n = force_at(design.best.depth_m);
  design.deflection_m = design.force_n / design.best.attachment.stiffness_n_per_m;
  if (design.best.depth_m < 1.05 * design.bare_depth_m) {
    design.findings.push_back(
        Finding::note("remedy_useless", "A flexible tool does not help here.",
                      "It needs a lighter tip or more deflection; an absorber may serve better."));
  }
  return design;
}

}  // namespace taplobe
