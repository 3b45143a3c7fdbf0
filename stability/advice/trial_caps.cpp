#include "stability/advice/trial_caps.h"

#include <algorithm>

#include <fmt/core.h>

#include "base/units.h"

namespace taplobe {
namespace {

/// Chatter is plain to hear only some way past the limit, so the limit lies at least this far below
/// a trial that chattered.
constexpr double kShareOfTrial = 0.8;

/// A cap reaches half a lobe to each side: no less than a spindle's speed errs, and no more than a
/// mode's frequency shifts when the spindle turns.
constexpr double kLeastReach = 0.02;
constexpr double kMostReach = 0.1;

bool speaks_against(const TrialCut& trial, const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  return trial.chatter &&
         (belongs_on_chart(trial, cut) || *trial.radial_depth_m < milling->radial_depth_m);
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
                           fmt::format("A trial at {:.7g} rpm chattered at {:.3g} mm, which the "
                                       "model calls stable, so the safe depths near that speed "
                                       "are held below it.",
                                       trial.rev_per_s / kRpm, trial.depth_m / kMillimetre),
                           "Let the trial cuts correct the model.")};
}

}  // namespace

std::vector<TrialCap> trial_caps(
    std::span<const TrialCut> trials, const Cut& cut,
    const std::function<std::vector<LobePoint>(const std::vector<double>&)>& model_points) {
  std::vector<TrialCut> loud;
  std::ranges::copy_if(trials, std::back_inserter(loud),
                       [&](const TrialCut& trial) { return speaks_against(trial, cut); });
  // At one speed, the shallowest says all.
  std::ranges::sort(
      loud, {}, [](const TrialCut& trial) { return std::pair(trial.rev_per_s, trial.depth_m); });
  loud.erase(std::ranges::unique(loud, {}, &TrialCut::rev_per_s).begin(), loud.end());
  if (loud.empty()) {
    return {};
  }
  std::vector<double> speeds;
  std::ranges::transform(loud, std::back_inserter(speeds), &TrialCut::rev_per_s);
  const std::vector<LobePoint> predicted = model_points(speeds);
  std::vector<TrialCap> caps;
  for (std::size_t i = 0; i < loud.size(); ++i) {
    if (loud[i].depth_m <= std::min(predicted[i].safe_depth_m(), max_depth_m(cut))) {
      caps.push_back(cap_of(loud[i], predicted[i], cut));
    }
  }
  return caps;
}

}  // namespace taplobe
