#include "fitting/coupling/putting_on/drawn_tools.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "base/parallel.h"
#include "fitting/coupling/beams/assembly_doubt.h"
#include "fitting/coupling/putting_on/tip_modes.h"

namespace taplobe::coupling {
namespace {

constexpr std::size_t kDraws = 60;

/// For each draw, `count` standard normal values. Each doubt has one in each stratum (a Latin
/// hypercube), and the draws come in opposite pairs.
std::vector<std::vector<double>> normal_draws(std::size_t count) {
  std::vector<double> strata;
  for (std::size_t i = 0; i < kDraws / 2; ++i) {
    const double wanted = 0.5 + (static_cast<double>(i) + 0.5) / kDraws;
    double x = 0;
    for (int step = 0; step < 20; ++step) {
      x += (wanted - probability_below(x)) * std::sqrt(kTwoPi) * std::exp(x * x / 2);
    }
    strata.push_back(x);
  }
  std::mt19937 random(1);
  std::vector<std::vector<double>> draws(kDraws);
  for (std::size_t doubt = 0; doubt < count; ++doubt) {
    std::ranges::shuffle(strata, random);
    for (std::size_t i = 0; i < strata.size(); ++i) {
      const double value = random() % 2 == 0 ? strata[i] : -strata[i];
      draws[2 * i].push_back(value);
      draws[2 * i + 1].push_back(-value);
    }
  }
  return draws;
}

/// A joint at the plane has no mass, so it is among the modes above the band.
Spindle with_other_joint(const MeasuredSpindle& measured, const Mounting& mounting,
                         std::span<const double> sigmas) {
  const auto is_spring = [&](const SpindleMode& mode) {
    return mode.omega_rad_per_s > kTwoPi * measured.band.high_hz;
  };
  Spindle spindle = measured.spindle;
  double springs_rad_per_nm = 1e-30;
  for (const SpindleMode& mode : spindle.modes) {
    springs_rad_per_nm += is_spring(mode) ? mode.slope * mode.slope : 0;
  }
  constexpr double kMostAbsorbed = 0.9;
  double give = 1 - probability_below(sigmas[0]) *
                        std::min(kMostAbsorbed, mounting.absorbed_rad_per_nm / springs_rad_per_nm);
  double loss = give;  // A joint has more than its share of the damping.
  if (mounting.reclamped) {
    give *= std::exp(kUsualJointSpread * sigmas[0]);
    loss *= std::exp(kUsualJointSpread * sigmas[1]);
  }
  for (SpindleMode& mode : spindle.modes) {
    if (is_spring(mode)) {
      mode.deflection *= std::sqrt(give);
      mode.slope *= std::sqrt(give);
      std::ranges::for_each(mode.loss_root, [&](double& root) { root *= std::sqrt(loss); });
    }
  }
  return spindle;
}

bool is_known(const std::optional<Joint>& joint) { return joint && joint->yields(); }

/// One grip holds both, so a joint that only one drawing states must count neither twice nor never.
/// Returns whether the tool's was changed.
bool share_grip(const Assembly& tapped, Assembly& tool) {
  if (!same_grip(tapped, tool)) {
    return false;
  }
  const std::optional<Joint>& before = tapped.segments[cutter_segments(tapped) - 1].joint;
  std::optional<Joint>& after = tool.segments[cutter_segments(tool) - 1].joint;
  // A bare shank was gripped by something, which was then measured with the spindle.
  if ((is_known(before) && (!after || after->unknown)) ||
      (is_known(after) && ends_in_shank(tapped))) {
    after = before;
    return true;
  }
  return false;
}

}  // namespace

Mounting mounting_of(const Assembly& tapped, const Assembly& assembly) {
  Mounting mounting{with_implied_joints(assembly)};
  Assembly before = with_implied_joints(tapped);
  mounting.grip_shared = share_grip(before, mounting.assembly);
  if (!same_root(tapped, assembly) ||
      is_known(before.segments.back().joint) != is_known(mounting.assembly.segments.back().joint)) {
    for (Assembly* one : {&before, &mounting.assembly}) {
      std::optional<Joint>& joint = one->segments.back().joint;
      joint = joint.value_or(Joint{.unknown = true});
    }
  }
  for (const Segment& segment : before.segments) {
    if (segment.joint && segment.joint->unknown) {
      mounting.absorbed_rad_per_nm += some_joint(segment.top_diameter_m(), 1, 1, 1).rad_per_nm;
    }
  }
  mounting.reclamped = std::ranges::none_of(
      mounting.assembly.segments, [](const Segment& segment) { return segment.joint.has_value(); });
  return mounting;
}

std::vector<std::vector<TipPoles>> drawn_tools(const SpindleFit& fit, const Mounting& mounting) {
  constexpr std::size_t kOfSpindle = 2;
  const auto draws = normal_draws(kOfSpindle + doubt_count(mounting.assembly));
  std::vector<std::vector<TipPoles>> tools(fit.directions.size(), std::vector<TipPoles>(kDraws));
  parallel_for(kDraws, [&](std::size_t draw) {
    const std::span<const double> sigmas = draws[draw];
    const std::vector<Slice> slices =
        slices_of(varied(mounting.assembly, sigmas.subspan(kOfSpindle)));
    for (std::size_t i = 0; i < tools.size(); ++i) {
      const MeasuredSpindle& measured = fit.directions[i];
      tools[i][draw] = tip_poles(with_other_joint(measured, mounting, sigmas), slices,
                                 pole_reach_hz(measured.band));
    }
  });
  return tools;
}

}  // namespace taplobe::coupling
