#include "stability/lobes/lobes.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <iterator>

#include "stability/cut/cut_properties.h"
#include "stability/lobes/limit_solver.h"

namespace taplobe {
namespace {

/// The speeds of a coarse sweep over the cut's default range that `known` does not come close to.
std::vector<double> unswept_speeds(const std::vector<LobePoint>& known, const SpeedRange& range) {
  constexpr int kSteps = 100;
  const double ratio = std::pow(range.high_rev_per_s / range.low_rev_per_s, 1.0 / kSteps);
  std::vector<double> speeds;
  for (int i = 0; i <= kSteps; ++i) {
    const double speed = range.low_rev_per_s * std::pow(ratio, i);
    const auto next = std::ranges::lower_bound(known, speed / ratio, {}, &LobePoint::rev_per_s);
    if (next == known.end() || next->rev_per_s > speed * ratio) {
      speeds.push_back(speed);
    }
  }
  return speeds;
}

/// The speeds halfway to the neighbours of the few lowest dips.
std::vector<double> speeds_around_dips(const std::vector<LobePoint>& known) {
  constexpr std::size_t kDips = 4;
  std::vector<std::size_t> dips;
  for (std::size_t i = 1; i + 1 < known.size(); ++i) {
    if (known[i].limit &&
        known[i].depth_m() <= std::min(known[i - 1].depth_m(), known[i + 1].depth_m())) {
      dips.push_back(i);
    }
  }
  std::ranges::sort(dips, {}, [&](std::size_t i) { return known[i].depth_m(); });
  dips.resize(std::min(dips.size(), kDips));
  std::vector<double> speeds;
  for (const std::size_t i : dips) {
    speeds.push_back((known[i - 1].rev_per_s + known[i].rev_per_s) / 2);
    speeds.push_back((known[i].rev_per_s + known[i + 1].rev_per_s) / 2);
  }
  return speeds;
}

/// The exact method has no asymptotic border, and its lobes can hang below the average method's.
/// So they are searched, over the chart and the cut's default range, for anything lower.
void lower_to_exact_lobes(LobeChart& chart, const LimitSolver& solver, const Cut& cut,
                          const LobesOptions& options, const Progress& progress) {
  constexpr int kRefinements = 3;
  const double envelope_m = chart.any_speed.depth_m();
  const Cut searched = with_max_depth(cut, std::isfinite(envelope_m)
                                               ? std::min(1.2 * envelope_m, 10 * max_depth_m(cut))
                                               : max_depth_m(cut));
  std::vector<LobePoint> known = chart.points;
  if (max_depth_m(searched) > max_depth_m(cut)) {
    std::erase_if(known, [](const LobePoint& point) { return !point.limit; });
  }
  const auto add = [&](const std::vector<double>& speeds) {
    std::ranges::move(
        solver.solve(searched, speeds, {.worst_feed = options.worst_feed}, progress).points,
        std::back_inserter(known));
    std::ranges::sort(known, {}, &LobePoint::rev_per_s);
  };
  std::ranges::sort(known, {}, &LobePoint::rev_per_s);
  add(unswept_speeds(known, default_speed_range(solver.compliance(), cut)));
  for (int i = 0; i < kRefinements; ++i) {
    add(speeds_around_dips(known));
  }
  chart.any_speed_from_rev_per_s = known.front().rev_per_s;
  const LobePoint& lowest = *std::ranges::min_element(known, {}, &LobePoint::depth_m);
  if (lowest.depth_m() < envelope_m) {
    chart.any_speed.limit = lowest.limit;
    chart.any_speed.feed_angle_rad = lowest.feed_angle_rad;
    if (chart.any_speed.band) {
      const auto high_m = chart.any_speed.band->high_m;
      chart.any_speed.band =
          solver.solve(searched, {lowest.rev_per_s}, wanted_by(options), progress.silent())
              .points.front()
              .band;
      chart.any_speed.band->high_m = std::min(chart.any_speed.band->high_m, high_m);
    }
  }
}

}  // namespace

std::string to_string(Method method) {
  constexpr std::array kNames{"auto", "exact", "average"};
  return kNames.at(static_cast<std::size_t>(method));
}

double LimitEstimate::safe_depth_m() const {
  return safe_m.value_or(std::min(depth_m(), band ? band->low_m : kNoChatter));
}

std::vector<LobePoint> lobe_points(const Structure& structure, const Cut& cut,
                                   const std::vector<double>& rev_per_s,
                                   const LobesOptions& options, const Progress& progress) {
  return LimitSolver(structure, options.method)
      .solve(cut, rev_per_s, wanted_by(options), progress)
      .points;
}

LobeChart stability_lobes(const Structure& structure, const Cut& cut, const LobesOptions& options,
                          const Progress& progress) {
  return stability_lobes(LimitSolver(structure, options.method), cut, options, progress);
}

LobeChart stability_lobes(const LimitSolver& solver, const Cut& cut, const LobesOptions& options,
                          const Progress& progress) {
  SolvedPoints solved = solver.solve(cut, choose_speeds(options.speeds, solver.compliance(), cut),
                                     wanted_by(options), progress);
  LobeChart chart{.points = std::move(solved.points),
                  .any_speed = solver.asymptote(cut, wanted_by(options)),
                  .trust = solver.structure().model.trust};
  const bool any_exact = std::ranges::any_of(
      chart.points, [](const LobePoint& point) { return point.method == Method::exact; });
  chart.method = any_exact ? Method::exact : Method::average;

  if (options.sweep && solver.uses_floquet(cut)) {
    lower_to_exact_lobes(chart, solver, cut, options, progress);
  }
  // Flip lobes, or process damping on a mode that lies askew, can put a point below the asymptote.
  if (const LobePoint& lowest = *std::ranges::min_element(chart.points, {}, &LobePoint::depth_m);
      lowest.depth_m() < chart.any_speed.depth_m()) {
    chart.any_speed.limit = lowest.limit;
    chart.any_speed.feed_angle_rad = lowest.feed_angle_rad;
    if (chart.any_speed.band) {
      chart.any_speed.band->low_m = std::min(chart.any_speed.band->low_m, lowest.safe_depth_m());
    }
  }
  chart.simple_criterion_m = solver.simple_criterion(cut);
  chart.findings = solver.findings(cut);
  add_findings(chart.findings, solved.findings);
  return chart;
}

}  // namespace taplobe
