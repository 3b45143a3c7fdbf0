#include "stability/advice/planned_cut.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

#include "stability/advice/safe_depths.h"
#include "stability/cut/machine_limits.h"
#include "stability/exact/exact.h"

namespace taplobe {
namespace {

Findings broken_limits(const Cut& cut, const PlannedCut& plan, const CutCheck& check) {
  const CutLoad& load = check.load;
  constexpr double kRounding = 1e-9;
  const CutLimits& limits = limits_of(cut);
  Findings findings;
  const auto compare = [&](const char* what, std::optional<double> value,
                           std::optional<double> least, std::optional<double> most) {
    if (value && most && *value > *most * (1 + kRounding)) {
      findings.push_back(Finding::caution(
          "beyond_machine",
          fmt::format("This cut exceeds the {} by {:.3g}%.", what, 100 * (*value / *most - 1))));
    }
    if (value && least && *value < *least * (1 - kRounding)) {
      findings.push_back(Finding::caution(
          "beyond_machine", fmt::format("This cut falls short of the {} by {:.3g}%.", what,
                                        100 * (1 - *value / *least))));
    }
  };
  compare("spindle's speed range", plan.rev_per_s, limits.min_rev_per_s, limits.max_rev_per_s);
  compare("allowed cutting speed", load.cutting_speed_m_per_s, limits.min_cutting_speed_m_per_s,
          limits.max_cutting_speed_m_per_s);
  compare("spindle's power", load.power_w, {}, available_power_w(limits, plan.rev_per_s));
  compare("spindle's torque", load.torque_nm, {}, limits.max_torque_nm);
  compare("flute length", plan.depth_m, {}, limits.flute_length_m);
  if (check.simulation) {
    compare("tolerance", std::abs(check.simulation->surface_error_m), {},
            limits.max_surface_error_m);
  }
  return findings;
}

/// The jolt of entry, runout and teeth that leave the work can set off chatter below the limit of
/// small vibrations. Returns whether that is ruled out.
bool add_simulation(CutCheck& check, const Structure& structure, const Cut& cut,
                    const PlannedCut& plan, const Progress& progress) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  const bool limit_suffices = milling == nullptr || has_even_cutter(*milling);
  if (!structure.unfitted_frfs.empty()) {
    return limit_suffices;
  }
  try {
    check.simulation =
        simulate_cut(structure.model, cut, plan.rev_per_s, plan.depth_m, {}, progress);
  } catch (const InputError& error) {
    check.findings.push_back(
        Finding::note("not_simulated", std::string("The cut was not simulated. ") + error.what()));
    return limit_suffices;
  }
  if (check.stable && !check.simulation->stable &&
      !has_code(check.findings, "chatters_in_some_directions")) {
    check.findings.push_back(
        Finding::caution("simulation_chatters",
                         "The limit allows this cut, but its simulation chatters: it is close to "
                         "the limit, or runout or the jolt of entry sets it off.",
                         "Choose a shallower cut."));
  }
  return check.simulation->stable;
}

}  // namespace

std::string to_string(Standing standing) {
  constexpr std::array kNames{"safe", "doubtful", "chatters", "unknown"};
  return kNames.at(static_cast<std::size_t>(standing));
}

CutCheck check_cut(const Structure& measured, const Cut& cut, const PlannedCut& plan, Method method,
                   const Progress& progress) {
  constexpr double kGreatestDepthM = 20;
  if (!(plan.depth_m > 0 && plan.depth_m <= kGreatestDepthM)) {
    throw InputError(fmt::format(
        "The depth of cut must be above zero and at most {} m. Check its unit.", kGreatestDepthM));
  }
  const Cut searched = with_max_depth(cut, std::max(max_depth_m(cut), plan.depth_m));
  const SafeDepths machine(measured, searched, {.method = method}, progress);
  const Structure& structure = machine.structure();
  const SolvedPoints solved = machine.points_at({plan.rev_per_s}, progress);
  CutCheck check{.stable = plan.depth_m < solved.points.front().depth_m(),
                 .point = solved.points.front(),
                 .load = cut_load(cut, plan.rev_per_s, plan.depth_m)};

  const bool below_safe_depth = plan.depth_m < check.point.safe_depth_m();
  const auto* milling = std::get_if<MillingCut>(&searched);
  const std::optional<DirectedLimit>& worst = check.point.worst;
  if (check.stable && worst && plan.depth_m >= worst->limit.depth_m) {
    check.findings.push_back(Finding::caution(
        "chatters_in_some_directions",
        fmt::format("This cut is stable feeding along +x, but chatters feeding at {:.0f} deg from "
                    "it, where the limit is {:.3g} mm.",
                    worst->feed_angle_rad / kDegree, 1e3 * worst->limit.depth_m),
        "Keep to the safe depth, or state the feed's direction if it never changes."));
  } else if (check.stable && !below_safe_depth) {
    check.findings.push_back(Finding::caution(
        "above_safe_depth",
        "This depth lies between the safe depth and the limit, so the cut may chatter.",
        "Keep to the safe depth."));
  } else if (!check.stable && structure.model.trust != Trust::poor && milling != nullptr &&
             check.point.method == Method::exact &&
             exact_verdict(structure.model, *milling, plan.rev_per_s, plan.depth_m).stable) {
    check.stable = true;
    check.findings.push_back(Finding::caution(
        "above_island",
        "This depth is stable, but shallower cuts at this speed chatter: it lies above an unstable "
        "island. Ramping in, or a varying depth, passes through chatter."));
  }
  const bool settles = add_simulation(check, structure, cut, plan, progress);
  add_findings(check.findings, broken_limits(cut, plan, check));
  // Only the first few are shown at once, so those on this very cut come first.
  add_findings(check.findings, solved.findings);
  add_findings(check.findings, machine.findings());
  check.findings = merged(check.findings);
  check.standing = has_stop(check.findings)      ? Standing::unknown
                   : !check.stable               ? Standing::chatters
                   : below_safe_depth && settles ? Standing::safe
                                                 : Standing::doubtful;
  return check;
}

}  // namespace taplobe
