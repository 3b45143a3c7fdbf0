#include "stability/lobes/radial_chart.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "base/parallel.h"
#include "stability/cut/force_law.h"
#include "stability/exact/exact.h"
#include "stability/frequency_domain/border.h"
#include "stability/lobes/limit_solver.h"

namespace taplobe {
namespace {

/// The arc in the cut is scanned in this many even steps, from nothing to a slot.
constexpr int kArcSteps = 18;
constexpr double kTolerance = 1e-3;
constexpr int kMaxRefinements = 30;

/// One radial depth tried at one speed.
struct Trial {
  double excess = -1;  ///< Above zero where the cut chatters, and smooth near zero.
  Limit limit;         ///< Its depth is the radial one.
};

/// Narrows a stable and an unstable trial by false position, halving the weight of an end that
/// stays put (the Illinois rule). Returns the stable depth with the unstable side's chatter.
template <typename Try>
Limit refine(const Try& attempt, Trial stable, Trial unstable) {
  int last_moved = 0;
  for (int i = 0;
       i < kMaxRefinements && stable.limit.depth_m < (1 - kTolerance) * unstable.limit.depth_m;
       ++i) {
    const double part = std::clamp(stable.excess / (stable.excess - unstable.excess), 0.02, 0.98);
    const Trial trial = attempt(std::lerp(stable.limit.depth_m, unstable.limit.depth_m, part));
    const int moved = trial.excess > 0 ? 1 : -1;
    (moved > 0 ? unstable : stable) = trial;
    if (moved == last_moved) {
      (moved > 0 ? stable : unstable).excess /= 2;
    }
    last_moved = moved;
  }
  return {stable.limit.depth_m, unstable.limit.chatter_hz, unstable.limit.kind};
}

template <typename Try>
std::optional<Limit> first_chatter(const Try& attempt, double diameter_m) {
  Trial stable;
  for (int step = 1; step <= kArcSteps; ++step) {
    const Trial trial = attempt(diameter_m * (1 - std::cos(kPi * step / kArcSteps)) / 2);
    if (trial.excess > 0) {
      return refine(attempt, stable, trial);
    }
    stable = trial;
  }
  return std::nullopt;
}

std::optional<Limit> exact_radial_limit(const Poles& poles, const MillingCut& cut, double rev_per_s,
                                        double axial_depth_m) {
  const auto attempt = [&](double radial_depth_m) {
    const ExactVerdict verdict =
        exact_verdict(poles, with_radial_depth(cut, radial_depth_m), rev_per_s, axial_depth_m);
    const double excess = verdict.converged ? std::abs(verdict.multiplier) - 1
                          : verdict.stable  ? -1
                                            : 1;
    return Trial{excess, {radial_depth_m, verdict.chatter_hz, verdict.kind}};
  };
  return first_chatter(attempt, cut.diameter_m);
}

std::optional<Limit> average_radial_limit(const Compliance& compliance, MillingCut cut,
                                          double rev_per_s, double axial_depth_m) {
  cut.max_depth_m = 2 * axial_depth_m;
  const auto attempt = [&](double radial_depth_m) {
    const auto limit = Border(compliance, with_radial_depth(cut, radial_depth_m)).limit(rev_per_s);
    return Trial{limit ? axial_depth_m / limit->depth_m - 1 : -1,
                 {radial_depth_m, limit ? limit->chatter_hz : 0}};
  };
  return first_chatter(attempt, cut.diameter_m);
}

}  // namespace

RadialChart radial_chart(const Structure& structure, const MillingCut& cut, double axial_depth_m,
                         const std::vector<double>& rev_per_s, Method method,
                         const Progress& progress) {
  if (!(axial_depth_m > 0 && axial_depth_m <= 100 * cut.diameter_m)) {
    throw InputError(
        "The axial depth must be above zero and at most a hundred diameters. Check its unit.");
  }
  std::ranges::for_each(rev_per_s, require_usable_speed);
  const LimitSolver solver(structure, method);
  const bool floquet = solver.uses_floquet(cut);
  const Poles poles = poles_of(structure.model);
  RadialChart chart{axial_depth_m, std::vector<RadialPoint>(rev_per_s.size())};
  std::atomic<std::size_t> done = 0;
  parallel_for(rev_per_s.size(), [&](std::size_t i) {
    const double speed = rev_per_s[i];
    auto limit = floquet ? exact_radial_limit(poles, cut, speed, axial_depth_m)
                         : average_radial_limit(solver.compliance(), cut, speed, axial_depth_m);
    if (solver.overruling()) {
      const auto measured = average_radial_limit(*solver.overruling(), cut, speed, axial_depth_m);
      limit = measured && (!limit || measured->depth_m < limit->depth_m) ? measured : limit;
    }
    chart.points[i] = {speed, limit};
    progress.advance("Radial depths",
                     static_cast<double>(++done) / static_cast<double>(rev_per_s.size()));
  });
  return chart;
}

}  // namespace taplobe
