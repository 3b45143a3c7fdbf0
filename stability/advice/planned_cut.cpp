#include "stability/advice/planned_cut.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "stability/exact/exact.h"
#include "stability/lobes/limit_solver.h"
#include "stability/lobes/skew_modes.h"

namespace taplobe {
namespace {

Warnings broken_limits(const Cut& cut, const PlannedCut& plan, const CutLoad& load) {
  constexpr double kRounding = 1e-9;
  const CutLimits& limits = limits_of(cut);
  Warnings warnings;
  const auto compare = [&](const char* what, std::optional<double> value,
                           std::optional<double> least, std::optional<double> most) {
    if (value && most && *value > *most * (1 + kRounding)) {
      warnings.push_back(
          fmt::format("This cut exceeds the {} by {:.3g}%.", what, 100 * (*value / *most - 1)));
    }
    if (value && least && *value < *least * (1 - kRounding)) {
      warnings.push_back(fmt::format("This cut falls short of the {} by {:.3g}%.", what,
                                     100 * (1 - *value / *least)));
    }
  };
  compare("spindle's speed range", plan.rev_per_s, limits.min_rev_per_s, limits.max_rev_per_s);
  compare("allowed cutting speed", load.cutting_speed_m_per_s, limits.min_cutting_speed_m_per_s,
          limits.max_cutting_speed_m_per_s);
  compare("spindle's power", load.power_w, {}, limits.max_power_w);
  compare("spindle's torque", load.torque_nm, {}, limits.max_torque_nm);
  compare("flute length", plan.depth_m, {}, limits.flute_length_m);
  return warnings;
}

}  // namespace

CutCheck check_cut(const Structure& structure, const Cut& cut, const PlannedCut& plan,
                   Method method, const Progress& progress) {
  constexpr double kGreatestDepthM = 20;
  if (!(plan.depth_m > 0 && plan.depth_m <= kGreatestDepthM)) {
    throw InputError(fmt::format(
        "The depth of cut must be above zero and at most {} m. Check its unit.", kGreatestDepthM));
  }
  const LimitSolver solver(structure, method);
  const Cut searched = with_max_depth(cut, std::max(max_depth_m(cut), plan.depth_m));
  const SolvedPoints solved = solver.solve(searched, {plan.rev_per_s}, true, progress);

  CutCheck check{.point = solved.points.front(),
                 .load = cut_load(cut, plan.rev_per_s, plan.depth_m)};
  const LobePoint& point = check.point;
  const bool trusted = structure.model.trust != Trust::poor;
  check.stable = !point.limit || plan.depth_m < point.limit->depth_m;
  check.certain = check.stable && trusted && plan.depth_m < point.safe_depth_m();
  if (const auto askew = check.certain ? worst_skew(structure.model, cut) : std::nullopt) {
    check.certain = plan.depth_m <
                    lobe_points({.model = askew->model, .unfitted_frfs = structure.unfitted_frfs},
                                searched, {plan.rev_per_s}, {.method = method}, progress)
                        .front()
                        .safe_depth_m();
  }
  check.warnings = solver.caveats(cut, solver.asymptote(cut, false));
  add_warnings(check.warnings, solved.warnings);

  if (check.stable && plan.depth_m >= point.safe_depth_m()) {
    check.warnings.emplace_back(
        "This depth lies inside the limit's 90% band, so the cut may still chatter.");
  }
  if (!check.stable && trusted && solver.uses_floquet(cut) && point.method == Method::exact &&
      exact_verdict(structure.model, std::get<MillingCut>(searched), plan.rev_per_s, plan.depth_m)
          .stable) {
    check.stable = true;
    check.warnings.emplace_back(
        "This depth is stable, but shallower cuts at this speed chatter: it lies above an unstable "
        "island. Ramping in, or a varying depth, passes through chatter.");
  }
  add_warnings(check.warnings, broken_limits(cut, plan, check.load));
  return check;
}

}  // namespace taplobe
