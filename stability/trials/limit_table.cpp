#include "stability/trials/limit_table.h"

#include <algorithm>
#include <array>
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
  const double ln_step = std::clamp(1 / (kNodesPerLobe * waves), 0.001, 0.005);
  steps_per_ln_ = 1 / ln_step;
  std::set<long> wanted;
  for (const double speed : rev_per_s) {
    const long last = std::lround((std::log(speed) + reach) / ln_step);
    for (long node = std::lround((std::log(speed) - reach) / ln_step); node <= last; ++node) {
      wanted.insert(node);
    }
  }
  std::vector<double> speeds;
  for (const long node : wanted) {
    speeds.push_back(std::exp(static_cast<double>(node) * ln_step));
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
    const std::size_t first = slopes_.size();
    for (const Onset& onset : found->empty() ? *filler++ : *found) {
      add_slope(onset);
    }
    ++found;
    const auto step = static_cast<std::size_t>(node - *wanted.begin());
    nearest_.resize((nearest_.size() + step) / 2, nodes_.size() - 1);
    nearest_.resize(step + 1, nodes_.size());
    nodes_.push_back({static_cast<double>(node) * ln_step, first, slopes_.size()});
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

void LimitTable::add_slope(const Onset& onset) {
  Slope slope{.at = {std::log(onset.limit.depth_m), onset.limit.chatter_hz},
              .by_coefficient = onset.by_ln_kt + onset.by_ln_kr,
              .by_force_turn = onset.by_ln_kr};
  std::vector<double> weights;
  for (std::size_t i = 0; i < onset.by_mode.size(); i += kPerMode) {
    slope.by_all_frequencies += onset.by_mode[i];

    // A mode far from the chatter is only a spring or a mass, and its frequency hardly matters.
    weights.push_back(std::abs(onset.by_mode[i]) + 10 * std::abs(onset.by_mode[i + 1]) + 1e-12);
  }
  const double sum = std::reduce(weights.begin(), weights.end());
  for (const double weight : weights) {
    weights_.push_back(weight / sum);
  }
  by_mode_.insert(by_mode_.end(), onset.by_mode.begin(), onset.by_mode.end());
  slopes_.push_back(slope);
}

LimitTable::Offset LimitTable::offset_of(const Departure& departure) const {
  Offset offset{departure.modes, departure.ln_coefficient - centre_.ln_coefficient,
                departure.force_turn - centre_.force_turn};
  std::ranges::transform(offset.modes, centre_.modes, offset.modes.begin(), std::minus<>());
  return offset;
}

inline std::size_t LimitTable::nearest(double ln_speed) const {
  const double step = (ln_speed - nodes_.front().ln_speed) * steps_per_ln_ + 0.5;
  const auto last = static_cast<double>(std::ssize(nearest_) - 1);
  return nearest_.begin()[static_cast<std::ptrdiff_t>(std::clamp(step, 0.0, last))];
}

inline double LimitTable::shift_of(std::size_t slope, const Offset& offset) const {
  const std::size_t modes = offset.modes.size() / kPerMode;
  double shift = 0;
  for (std::size_t i = 0; i < modes; ++i) {
    shift += weights_[slope * modes + i] * offset.modes[kPerMode * i];
  }
  return shift;
}

std::size_t LimitTable::node_for(const Offset& offset, double ln_speed) const {
  // Which modes govern depends on the speed, and the speed to look at on their shift.
  std::size_t node = nearest(ln_speed);
  for (int pass = 0; pass < 2 && nodes_[node].first != nodes_[node].end; ++pass) {
    node = nearest(ln_speed - shift_of(nodes_[node].first, offset));
  }
  return node;
}

LimitTable::Guess LimitTable::limit_from(std::size_t node, const Offset& offset,
                                         double ln_speed) const {
  const auto [node_ln_speed, first, end] = nodes_[node];
  const double shift = ln_speed - node_ln_speed;
  const std::size_t size = offset.modes.size();
  double least = kLnNoChatter;
  std::size_t chosen = end;
  for (std::size_t i = first; i < end; ++i) {
    std::array<double, kPerMode> sums{};
    for (std::size_t mode = 0; mode < size; mode += kPerMode) {
#pragma GCC unroll 4
      for (std::size_t k = 0; k < kPerMode; ++k) {
        sums[k] += by_mode_[i * size + mode + k] * offset.modes[mode + k];
      }
    }
    const Slope& slope = slopes_[i];
    const double ln_depth = slope.at.ln_depth + slope.by_coefficient * offset.ln_coefficient +
                            slope.by_force_turn * offset.force_turn -
                            slope.by_all_frequencies * shift +
                            ((sums[0] + sums[2]) + (sums[1] + sums[3]));
    chosen = ln_depth < least ? i : chosen;
    least = std::min(least, ln_depth);
  }
  // The frequency follows the modes and the speed about equally.
  return {least, chosen == end ? 0
                               : slopes_[chosen].at.chatter_hz *
                                     (1 + (shift + shift_of(chosen, offset)) / 2)};
}

}  // namespace taplobe::trials
