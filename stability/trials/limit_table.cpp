#include "stability/trials/limit_table.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <utility>

#include "base/parallel.h"
#include "stability/cut/cut_properties.h"
#include "stability/cut/force_law.h"
#include "stability/frequency_domain/any_speed.h"
#include "stability/frequency_domain/border.h"

namespace taplobe::trials {
namespace {

constexpr double kLnNoChatter = 5;

/// From this many waves between teeth, the average method stands in for the exact one.
constexpr double kManyWaves = 20;

double shift_by(const std::vector<double>& weights, const std::vector<double>& modes) {
  double shift = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    shift += weights[i] * modes[kPerMode * i];
  }
  return shift;
}

}  // namespace

Cut changed(Cut cut, const Departure& departure) {
  cut = with_force_scaled(std::move(cut), std::exp(departure.ln_coefficient));
  if (auto* milling = std::get_if<MillingCut>(&cut)) {
    milling->kr_pa *= std::exp(departure.force_turn);
  } else {
    std::get<TurningCut>(cut).force_angle_rad += departure.force_turn;
  }
  return cut;
}

LimitTable::LimitTable(const Model& model, const Cut& cut, Departure centre)
    : centre_(std::move(centre)),
      model_(changed(model, centre_.modes)),
      cut_(changed(cut, centre_)) {}

void LimitTable::cover(std::span<const double> rev_per_s, double reach, const Progress& progress) {
  constexpr double kNodesPerLobe = 16;
  const std::optional<Limit> floor = any_speed_limit(model_compliance(model_), cut_);
  const double tooth_hz = std::ranges::min(rev_per_s) * edge_count(cut_);
  const double waves = std::max(1.0, floor ? floor->chatter_hz / tooth_hz : 1);
  ln_step_ = std::clamp(1 / (kNodesPerLobe * waves), 0.001, 0.005);
  steps_per_ln_ = 1 / ln_step_;
  std::set<long> wanted;
  for (const double speed : rev_per_s) {
    const long last = std::lround((std::log(speed) + reach) / ln_step_);
    for (long node = std::lround((std::log(speed) - reach) / ln_step_); node <= last; ++node) {
      wanted.insert(node);
    }
  }
  std::vector<double> speeds;
  for (const long node : wanted) {
    speeds.push_back(std::exp(static_cast<double>(node) * ln_step_));
  }
  const auto* milling = std::get_if<MillingCut>(&cut_);
  const auto first_exact = std::ranges::partition_point(speeds, [&](double speed) {
    if (milling == nullptr) {
      return true;
    }
    const ExactEffort effort = exact_effort(model_, *milling, speed);
    return !effort.feasible || effort.waves_between_teeth > kManyWaves;
  });
  std::vector<std::vector<Onset>> onsets(static_cast<std::size_t>(first_exact - speeds.begin()));
  if (first_exact != speeds.end()) {
    std::ranges::move(exact_onsets(model_, *milling, {first_exact, speeds.end()}, progress),
                      std::back_inserter(onsets));
  }

  // The average method also fills in where the exact one gives no derivatives.
  std::vector<double> open_speeds;
  for (std::size_t i = 0; i < speeds.size(); ++i) {
    if (onsets[i].empty()) {
      open_speeds.push_back(speeds[i]);
    }
  }
  const std::vector<std::vector<Onset>> averaged = border_onsets(open_speeds, progress);
  auto filler = averaged.begin();
  auto found = onsets.begin();
  for (const long node : wanted) {
    Node slopes;
    std::ranges::transform(found->empty() ? *filler++ : *found, std::back_inserter(slopes),
                           slope_of);
    ++found;
    const auto step = static_cast<std::size_t>(node - *wanted.begin());
    nearest_.resize((nearest_.size() + step) / 2, by_ln_speed_.size() - 1);
    nearest_.resize(step + 1, by_ln_speed_.size());
    by_ln_speed_.emplace_back(static_cast<double>(node) * ln_step_, std::move(slopes));
  }
}

/// By differences. `by_ln_kr` carries the turn of the force, and `by_ln_kt` the rest of the scale.
std::vector<std::vector<Onset>> LimitTable::border_onsets(std::span<const double> rev_per_s,
                                                          const Progress& progress) const {
  constexpr double kNudge = 1e-5;
  const std::size_t of_modes = centre_.modes.size();
  std::vector<std::vector<std::optional<Limit>>> limits(of_modes + 3);
  parallel_for(rev_per_s.empty() ? 0 : limits.size(), [&](std::size_t i) {
    Departure nudge{ModeChanges(of_modes), i == of_modes ? kNudge : 0,
                    i == of_modes + 1 ? kNudge : 0};
    if (i < of_modes) {
      nudge.modes[i] = kNudge;
    }
    const Border border(model_compliance(changed(model_, nudge.modes)), changed(cut_, nudge));
    for (const double speed : rev_per_s) {
      progress.check();
      limits[i].push_back(border.limit(speed));
    }
  });
  std::vector<std::vector<Onset>> onsets(rev_per_s.size());
  for (std::size_t at = 0; at < onsets.size(); ++at) {
    const std::optional<Limit>& plain = limits.back()[at];
    if (!plain) {
      continue;
    }
    std::vector<double> slopes;
    for (std::size_t i = 0; i < of_modes + 2; ++i) {
      // Where an island ends between the two machines, the difference is a jump and no slope.
      const double change = std::log(limits[i][at].value_or(*plain).depth_m / plain->depth_m);
      slopes.push_back(std::abs(change) < 1e3 * kNudge ? change / kNudge : 0);
    }
    const double by_turn = slopes[of_modes + 1];
    const double by_scale = slopes[of_modes];
    slopes.resize(of_modes);
    onsets[at].push_back({*plain, std::move(slopes), by_scale - by_turn, by_turn});
  }
  return onsets;
}

LimitTable::Slope LimitTable::slope_of(const Onset& onset) {
  Slope slope{.at = {std::log(onset.limit.depth_m), onset.limit.chatter_hz},
              .by_mode = onset.by_mode,
              .by_coefficient = onset.by_ln_kt + onset.by_ln_kr,
              .by_force_turn = onset.by_ln_kr};
  for (std::size_t i = 0; i < onset.by_mode.size(); i += kPerMode) {
    slope.by_all_frequencies += onset.by_mode[i];

    // A mode far from the chatter is only a spring or a mass, and its frequency hardly matters.
    slope.weights.push_back(std::abs(onset.by_mode[i]) + 10 * std::abs(onset.by_mode[i + 1]) +
                            1e-12);
  }
  const double sum = std::reduce(slope.weights.begin(), slope.weights.end());
  for (double& weight : slope.weights) {
    weight /= sum;
  }
  return slope;
}

LimitTable::Offset LimitTable::offset_of(const Departure& departure) const {
  Offset offset{departure.modes, departure.ln_coefficient - centre_.ln_coefficient,
                departure.force_turn - centre_.force_turn};
  std::ranges::transform(offset.modes, centre_.modes, offset.modes.begin(), std::minus<>());
  return offset;
}

std::size_t LimitTable::nearest(double ln_speed) const {
  const double step = (ln_speed - by_ln_speed_.front().first) * steps_per_ln_ + 0.5;
  return nearest_[static_cast<std::size_t>(
      std::clamp(step, 0.0, static_cast<double>(nearest_.size() - 1)))];
}

LimitTable::Guess LimitTable::limit_at_ln_speed(const Offset& offset, double ln_speed) const {
  // Which modes govern depends on the speed, and the speed to look at on their shift.
  const auto* node = &by_ln_speed_[nearest(ln_speed)];
  for (int pass = 0; pass < 2 && !node->second.empty(); ++pass) {
    const auto* next =
        &by_ln_speed_[nearest(ln_speed - shift_by(node->second.front().weights, offset.modes))];
    if (std::exchange(node, next) == next) {
      break;
    }
  }
  const double shift = ln_speed - node->first;
  Guess least{kLnNoChatter, 0};
  for (const Slope& slope : node->second) {
    const double ln_depth = slope.at.ln_depth + slope.by_coefficient * offset.ln_coefficient +
                            slope.by_force_turn * offset.force_turn -
                            slope.by_all_frequencies * shift +
                            std::transform_reduce(slope.by_mode.begin(), slope.by_mode.end(),
                                                  offset.modes.begin(), 0.0);
    if (ln_depth < least.ln_depth) {
      // The frequency follows the modes and the speed about equally.
      least = {ln_depth,
               slope.at.chatter_hz * (1 + (shift + shift_by(slope.weights, offset.modes)) / 2)};
    }
  }
  return least;
}

}  // namespace taplobe::trials
