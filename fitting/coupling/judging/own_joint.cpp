#include "fitting/coupling/judging/own_joint.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "base/parallel.h"
#include "fitting/coupling/beams/assembly_doubt.h"

namespace taplobe::coupling {
namespace {

/// A joint by the three arguments of some_joint(), and how far the taps are missed with it.
struct JointTrial {
  std::array<double, 3> place{};
  double error = 0;
};

}  // namespace

Assembly with_own_joint(std::span<const Frf> frfs, Assembly tool, const Progress& progress) {
  tool = with_implied_joints(std::move(tool));
  const std::size_t shank = cutter_segments(tool) - 1;
  if (const std::optional<Joint>& joint = tool.segments.at(shank).joint;
      !joint || !joint->unknown || shank + 1 == tool.segments.size()) {
    return tool;
  }
  // A joint is the same all round, so one direction serves.
  const Direction along = fit_spindle(frfs, tool, {}, progress).directions.at(0).direction;
  std::vector<Frf> taps;
  std::ranges::copy_if(frfs, std::back_inserter(taps),
                       [&](const Frf& frf) { return parallel(frf.axes.force, along); });
  const auto jointed = [&](const JointTrial& trial) {
    Assembly assembly = tool;
    Segment& segment = assembly.segments[shank];
    segment.joint =
        some_joint(segment.top_diameter_m(), trial.place[0], trial.place[1], trial.place[2]);
    return assembly;
  };
  const auto best_of = [&](std::vector<JointTrial> trials) {
    parallel_for(trials.size(), [&](std::size_t i) {
      trials[i].error = fit_spindle(taps, jointed(trials[i]), {}, progress.silent()).relative_error;
    });
    return std::ranges::min(trials, {}, &JointTrial::error);
  };

  std::vector<JointTrial> scan;
  for (const double softness : {0.1, 0.3, 0.5, 0.7, 0.9}) {
    scan.push_back({{softness, softness, 0.5}});
  }
  JointTrial best = best_of(scan);
  // A compass search: a step either way in each figure. Damping shows least, so it goes furthest.
  constexpr std::array kReach{1.0, 2.0, 2.0};
  for (const double step : {0.12, 0.06, 0.03}) {
    for (std::size_t figure = 0; figure < kReach.size(); ++figure) {
      progress.advance("Finding the cutter's joint", 0);
      std::vector<JointTrial> either(2, best);
      either[0].place.at(figure) -= step * kReach.at(figure);
      either[1].place.at(figure) += step * kReach.at(figure);
      best = std::ranges::min({best, best_of(either)}, {}, &JointTrial::error);
    }
  }
  return jointed(best);
}

SpindleFit fit_spindle_and_joint(std::span<const Frf> frfs, const Assembly& tapped,
                                 const std::optional<Band>& band, const Progress& progress) {
  SpindleFit fit = fit_spindle(frfs, tapped, band, progress);
  if (!has_code(fit.findings, "assembly_misfit") || !has_unknown_joint(tapped)) {
    return fit;
  }
  SpindleFit jointed = fit_spindle(frfs, with_own_joint(frfs, tapped, progress), band, progress);
  return jointed.relative_error < fit.relative_error ? std::move(jointed) : std::move(fit);
}

}  // namespace taplobe::coupling
