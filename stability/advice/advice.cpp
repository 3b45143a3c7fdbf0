#include "stability/advice/advice.h"

#include <algorithm>

#include "stability/advice/safe_depths.h"
#include "stability/lobes/feed_directions.h"
#include "stability/lobes/least_chart.h"
#include "stability/lobes/tip_structure.h"

namespace taplobe {
namespace {

/// Adds the best cuts to a chart that has its safe depths.
Advice completed(LobeChart chart, std::span<const SafeDepths> machines, const Cut& cut,
                 const AdviceOptions& options, const Progress& progress) {
  const bool listed = !options.lobes.speeds.listed_rev_per_s.empty();
  Recommendations recommended =
      recommend_cuts(machines, cut, chart, listed, options.recommend, progress);
  for (const SettledDepth& settled : recommended.unsettled_pockets) {
    chart.any_speed.lower_safe_depth(settled.depth_m);
    for (LobePoint& point : chart.points) {
      if (std::abs(point.rev_per_s / settled.rev_per_s - 1) <= 2 * options.recommend.speed_margin) {
        point.lower_safe_depth(settled.depth_m);
      }
    }
  }
  add_findings(recommended.findings, chart.findings);
  chart.findings = merged(recommended.findings);
  return {std::move(chart), std::move(recommended.best)};
}

}  // namespace

Advice advise(const Structure& structure, const Cut& cut, const AdviceOptions& options,
              const Progress& progress) {
  const SafeDepths machine(structure, cut, options.lobes, progress);
  Advice advice = completed(machine.chart(progress), {&machine, 1}, cut, options, progress);
  if (feeds_every_way(cut) && advice.reliable() && !advice.best.empty()) {
    advice.directions = machine.by_direction(advice.best.front().rev_per_s, progress.silent());
  }
  return advice;
}

JointAdvice advise_jointly(std::span<const Structure> structures,
                           const std::vector<std::string>& names, const Cut& cut,
                           const AdviceOptions& options, const Progress& progress) {
  Model all_modes;
  for (const Structure& structure : structures) {
    std::ranges::copy(structure.model.modes, std::back_inserter(all_modes.modes));
  }
  LobesOptions same_speeds = options.lobes;
  same_speeds.speeds = {choose_speeds(options.lobes.speeds, model_compliance(all_modes), cut)};

  JointAdvice joint;
  std::vector<SafeDepths> machines;
  Findings findings;
  for (std::size_t i = 0; i < structures.size(); ++i) {
    progress.advance("Drawing lobes",
                     static_cast<double>(i) / static_cast<double>(structures.size()));
    machines.emplace_back(structures[i], cut, same_speeds, progress);
    joint.each.push_back(machines.back().chart(progress.silent()));
    for (const Finding& finding : joint.each.back().findings) {
      findings.push_back(finding.about(names.at(i)));
    }
  }
  LobeChart least = least_of(joint.each);
  least.findings = std::move(findings);
  joint.all = completed(std::move(least), machines, cut, options, progress);
  return joint;
}

LobeChart preview_chart(const Structure& structure, const Cut& cut, const SpeedChoice& speeds,
                        const Progress& progress) {
  LobeChart chart = stability_lobes(
      tip_structure(structure, cut), cut,
      {.speeds = speeds, .method = Method::average, .band = false, .sweep = false}, progress);
  chart.findings = {Finding::stop("preview", "This is a quick preview, and allows for no doubt.",
                                  "Wait for the whole answer.")};
  if (has_code(structure.findings, kSimulated) || has_code(structure.model.findings, kSimulated)) {
    chart.findings.push_back(simulated_finding());
  }
  return chart;
}

}  // namespace taplobe
