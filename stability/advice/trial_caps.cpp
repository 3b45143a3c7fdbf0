#include "stability/advice/trial_caps.h"

#include <algorithm>

#include <fmt/core.h>

#include "base/units.h"
#include "stability/cut/force_law.h"

namespace taplobe {
namespace {

/// Chatter is plain to hear only some way past the limit, so the limit lies at least this far below
/// a trial that chattered.
constexpr double kShareOfTrial = 0.8;

/// A cap reaches half a lobe to each side: no less than a spindle's speed errs, and no more than a
/// mode's frequency shifts when the spindle turns.
constexpr double kLeastReach = 0.02;
constexpr double kMostReach = 0.1;

/// The trial as chatter in this cut, if it implies any: a harder material chatters at a lesser
/// depth in proportion, and one of unknown force is taken to be the same.
std::optional<TrialCut> against(TrialCut trial, const Cut& cut) {
  if (kinship(trial, cut) == Kinship::other_material) {
    trial.depth_m *= *trial.set_up.coefficient_pa / leading_coefficient_pa(cut);
  }
  TrialCut alike = trial;
  alike.set_up.material.clear();
  alike.set_up.coefficient_pa.reset();
  if (const auto* milling = std::get_if<MillingCut>(&cut);
      milling != nullptr && trial.radial_depth_m < milling->radial_depth_m) {
    alike.radial_depth_m.reset();
  }
  return trial.chatter && belongs_on_chart(alike, cut) ? std::optional(trial) : std::nullopt;
}

/// A shift of the modes moves the pockets, and would explain chatter down to the least safe depth
/// nearby. Chatter below that, in a trial that is known to be in this material, shows that the
/// force or the stiffness is wrong, and those are wrong at every speed.
std::optional<Finding> doubt_at_every_speed(const TrialCut& trial, const Cut& cut,
                                            const ModelPoints& model_points) {
  constexpr double kShift = 0.06;
  constexpr int kSteps = 6;
  std::vector<double> speeds;
  for (int step = -kSteps; step <= kSteps; ++step) {
    speeds.push_back(std::clamp(trial.rev_per_s * (1 + kShift * step / kSteps), kSlowestRevPerS,
                                kFastestRevPerS));
  }
  double least_m = max_depth_m(cut);
  for (const LobePoint& point : model_points(speeds)) {
    least_m = std::min(least_m, point.safe_depth_m());
  }
  if (trial.depth_m >= least_m) {
    return std::nullopt;
  }
  Finding finding = Finding::caution(
      "trial_chattered",
      fmt::format("A trial at {:.7g} rpm chattered at {:.3g} mm, which the model calls stable at "
                  "any speed near it. The force or the stiffness is wrong, so every safe depth is "
                  "cut to {:.0f}%.",
                  trial.rev_per_s / kRpm, trial.depth_m / kMillimetre,
                  100 * trial.depth_m / least_m),
      "Let the trial cuts correct the model.");
  finding.allowance = 1 - trial.depth_m / least_m;
  return finding;
}

TrialCap cap_of(const TrialCut& trial, const LobePoint& predicted, const Cut& cut) {
  const double chatter_hz =
      trial.chatter_hz.value_or(predicted.limit ? predicted.limit->chatter_hz : 0);
  const double half_lobe =
      chatter_hz > 0 ? edge_count(cut) * trial.rev_per_s / (2 * chatter_hz) : kMostReach;
  const double reach = std::clamp(half_lobe, kLeastReach, kMostReach);
  return {{trial.rev_per_s * (1 - reach), trial.rev_per_s * (1 + reach)},
          kShareOfTrial * trial.depth_m,
          Finding::caution("trial_chattered",
                           fmt::format("A trial at {:.7g} rpm chattered at {:.3g} mm{}, which the "
                                       "model calls stable, so the safe depths near that speed "
                                       "are held below it.",
                                       trial.rev_per_s / kRpm, trial.depth_m / kMillimetre,
                                       kinship(trial, cut) == Kinship::other_material
                                           ? " (scaled from another material)"
                                           : ""),
                           "Let the trial cuts correct the model.")};
}

std::vector<double> trial_speeds(const std::vector<TrialCut>& trials) {
  std::vector<double> speeds;
  std::ranges::transform(trials, std::back_inserter(speeds), &TrialCut::rev_per_s);
  return speeds;
}

/// Chatter past the limit is what the model expects.
std::vector<TrialCut> below_the_limit(const std::vector<TrialCut>& trials,
                                      const ModelPoints& model_limits) {
  std::vector<TrialCut> below;
  if (!trials.empty()) {
    const std::vector<LobePoint> limits = model_limits(trial_speeds(trials));
    for (std::size_t i = 0; i < trials.size(); ++i) {
      if (trials[i].depth_m <= limits[i].depth_m()) {
        below.push_back(trials[i]);
      }
    }
  }
  return below;
}

}  // namespace

std::vector<TrialCap> trial_caps(std::span<const TrialCut> trials, const Cut& cut,
                                 const ModelPoints& model_limits, const ModelPoints& model_points) {
  std::vector<TrialCut> loud;
  for (const TrialCut& trial : trials) {
    if (std::optional<TrialCut> chatter = against(trial, cut)) {
      loud.push_back(*std::move(chatter));
    }
  }
  // At one speed, the shallowest says all.
  std::ranges::sort(
      loud, {}, [](const TrialCut& trial) { return std::pair(trial.rev_per_s, trial.depth_m); });
  loud.erase(std::ranges::unique(loud, {}, &TrialCut::rev_per_s).begin(), loud.end());
  loud = below_the_limit(loud, model_limits);
  if (loud.empty()) {
    return {};
  }
  const std::vector<LobePoint> predicted = model_points(trial_speeds(loud));
  std::vector<TrialCap> caps;
  const TrialCut* worst = nullptr;
  double worst_share = 1;
  for (std::size_t i = 0; i < loud.size(); ++i) {
    const double share = loud[i].depth_m / std::min(predicted[i].safe_depth_m(), max_depth_m(cut));
    if (share <= 1) {
      caps.push_back(cap_of(loud[i], predicted[i], cut));
    }
    if (share < worst_share && loud[i].set_up.coefficient_pa &&
        kinship(loud[i], cut) == Kinship::same_material) {
      worst = &loud[i];
      worst_share = share;
    }
  }
  if (const auto doubt =
          worst != nullptr ? doubt_at_every_speed(*worst, cut, model_points) : std::nullopt) {
    std::ranges::min_element(caps, {}, &TrialCap::depth_m)->finding = *doubt;
  }
  return caps;
}

}  // namespace taplobe
