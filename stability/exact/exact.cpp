#include "stability/exact/exact.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <string>

#include "base/parallel.h"
#include "stability/exact/collocation/mesh.h"
#include "stability/exact/speed_solver.h"

namespace taplobe {
namespace {

using exact::Milling;

std::string speeds_in_words(const std::vector<double>& rev_per_s) {
  const auto [low, high] = std::ranges::minmax(rev_per_s);
  if (rev_per_s.size() == 1) {
    return fmt::format("{:.6g} rpm", 60 * low);
  }
  return fmt::format("{} speeds between {:.6g} and {:.6g} rpm", rev_per_s.size(), 60 * low,
                     60 * high);
}

Findings bound_findings(const Milling& milling, const ExactLobes& lobes,
                        std::span<const double> rev_per_s) {
  std::vector<double> at_meeting;
  std::vector<double> given_up;
  for (std::size_t i = 0; i < rev_per_s.size(); ++i) {
    if (!lobes.converged[i]) {
      const bool meeting = lobes.limits[i]->depth_m >= milling.teeth.meeting_height_m();
      (meeting ? at_meeting : given_up).push_back(rev_per_s[i]);
    }
  }
  Findings findings;
  if (!given_up.empty()) {
    findings.push_back(Finding::caution(
        "limit_unsettled",
        fmt::format("The exact method could not settle the limit at {}, most likely because too "
                    "many waves fit between the teeth. The depth shown there is free of chatter, "
                    "but the true limit may be much deeper.",
                    speeds_in_words(given_up)),
        "The average method gives an estimate there, which can be too deep."));
  }
  if (!at_meeting.empty()) {
    findings.push_back(Finding::caution(
        "flutes_meet",
        fmt::format(
            "With these helix angles two flutes would run into each other {:.3g} mm above the tip. "
            "At {} nothing chatters below that height, so it is shown as the limit.",
            1e3 * milling.teeth.meeting_height_m(), speeds_in_words(at_meeting))));
  }
  return findings;
}

ExactLobes solve_all(const exact::Problem& problem, std::span<const double> rev_per_s,
                     const Progress& progress) {
  // Within a run of speeds, each limit is the guess for the next. The runs do not depend on the
  // number of cores, and so neither do the results.
  constexpr std::size_t kLongestRun = 25;
  const std::size_t run = problem.options.guesses_m.empty()
                              ? std::clamp<std::size_t>(rev_per_s.size() / 16, 4, kLongestRun)
                              : 4 * kLongestRun;
  std::vector<ExactLimit> results(rev_per_s.size());
  std::atomic<std::size_t> done = 0;
  parallel_for((rev_per_s.size() + run - 1) / run, [&](std::size_t index) {
    exact::SpeedSolver solver(problem, progress);
    for (std::size_t i = index * run; i < std::min((index + 1) * run, rev_per_s.size()); ++i) {
      if (!problem.options.guesses_m.empty()) {
        solver.expect(problem.options.guesses_m[i]);
      }
      results[i] = solver.solve(rev_per_s[i]);
      progress.advance(problem.options.every_direction ? "Every feed direction" : "Exact lobes",
                       static_cast<double>(++done) / static_cast<double>(rev_per_s.size()));
    }
  });

  ExactLobes lobes;
  for (ExactLimit& result : results) {
    lobes.limits.push_back(result.limit);
    lobes.converged.push_back(result.converged);
    lobes.feed_angles_rad.push_back(result.feed_angle_rad);
    lobes.onsets.push_back(std::move(result.onsets));
  }
  lobes.findings = bound_findings(problem.whole, lobes, rev_per_s);
  return lobes;
}

}  // namespace

ExactLobes exact_lobes(const Poles& poles, const MillingCut& cut, std::span<const double> rev_per_s,
                       const Progress& progress, const ExactOptions& options) {
  return solve_all({poles, {}, cut, options}, rev_per_s, progress);
}

ExactLobes exact_lobes(const Model& model, const MillingCut& cut, std::span<const double> rev_per_s,
                       const Progress& progress, const ExactOptions& options) {
  return solve_all({poles_of(model), model.modes, cut, options}, rev_per_s, progress);
}

ExactLimit exact_limit(const Poles& poles, const MillingCut& cut, double rev_per_s,
                       const Progress& progress, const ExactOptions& options) {
  return exact::SpeedSolver({poles, {}, cut, options}, progress).solve(rev_per_s);
}

ExactLimit exact_limit(const Model& model, const MillingCut& cut, double rev_per_s,
                       const Progress& progress, const ExactOptions& options) {
  return exact::SpeedSolver({poles_of(model), model.modes, cut, options}, progress)
      .solve(rev_per_s);
}

std::vector<std::vector<Onset>> exact_onsets(const Model& model, const MillingCut& cut,
                                             std::span<const double> rev_per_s,
                                             const Progress& progress) {
  MillingCut deeper = cut;
  deeper.max_depth_m *= kWidestOnsetReach;
  return exact_lobes(model, deeper, rev_per_s, progress, {.onset_reach = kWidestOnsetReach}).onsets;
}

std::optional<Limit> perturbed_limit(std::span<const Onset> onsets,
                                     std::span<const double> mode_changes, double ln_kt_change,
                                     double ln_kr_change) {
  std::optional<Limit> least;
  for (const Onset& onset : onsets) {
    double ln_change = onset.by_ln_kt * ln_kt_change + onset.by_ln_kr * ln_kr_change;
    for (std::size_t i = 0; i < std::min(mode_changes.size(), onset.by_mode.size()); ++i) {
      ln_change += onset.by_mode[i] * mode_changes[i];
    }
    const double depth_m = onset.limit.depth_m * std::exp(ln_change);
    if (!least || depth_m < least->depth_m) {
      least = Limit{depth_m, onset.limit.chatter_hz, onset.limit.kind};
    }
  }
  return least;
}

ExactEffort exact_effort(const Poles& poles, const MillingCut& cut, double rev_per_s) {
  exact::check_speed(rev_per_s);
  const Milling milling(poles, cut);
  const double depth_m = milling.first_guess_m();
  const double cutting_s =
      std::min(1.0, milling.teeth.mean_cutting()) * milling.period_s(rev_per_s);
  return {.waves_between_teeth = milling.most_flexible_hz() / (rev_per_s * cut.teeth),
          .waves_resolved = milling.top_frequency(rev_per_s, depth_m) * cutting_s / kTwoPi,
          .feasible = exact::make_mesh(milling, rev_per_s, depth_m, 2 * depth_m).has_value()};
}

ExactEffort exact_effort(const Model& model, const MillingCut& cut, double rev_per_s) {
  return exact_effort(poles_of(model), cut, rev_per_s);
}

}  // namespace taplobe
