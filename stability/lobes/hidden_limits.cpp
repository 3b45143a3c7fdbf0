#include "stability/lobes/hidden_limits.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "fitting/hidden_modes.h"
#include "stability/cut/cut_properties.h"
#include "stability/frequency_domain/border.h"
#include "stability/frequency_domain/mean_force.h"
#include "stability/lobes/feed_directions.h"

namespace taplobe {
namespace {

/// A mode of lower frequency has the same lobes at lower speeds, so `highest` stands for them all.
std::vector<std::pair<double, double>> widest_lobe(const Model& highest, Cut cut,
                                                   double any_speed_m) {
  constexpr int kSteps = 40;
  constexpr double kStep = 1.07;
  constexpr double kDeepest = 100;
  std::visit([](auto& kind) { kind.process_damping_n_per_m = 0; }, cut);
  const Border border(model_compliance(highest), with_max_depth(cut, kDeepest * any_speed_m));
  std::vector<std::pair<double, double>> depths(kSteps);
  double least_m = kDeepest * any_speed_m;
  for (int i = kSteps - 1; i >= 0; --i) {
    const double speed = highest.modes.front().frequency_hz / edge_count(cut) * std::pow(kStep, i);
    least_m = std::min(least_m, depth_of(border.limit(speed, 1e-3)));
    depths[static_cast<std::size_t>(i)] = {speed, least_m};
  }
  return depths;
}

}  // namespace

double HiddenLimit::depth_m(const Cut& cut, double rev_per_s) const {
  double undamped_m = any_speed_m;
  for (const auto& [from_rev_per_s, least_m] : depth_m_from_rev_per_s) {
    undamped_m = from_rev_per_s <= rev_per_s ? least_m : undamped_m;
  }
  // The limit grows with the damping: b = b0 (1 + b relief / V).
  const auto speed_m_per_s = cut_load(cut, rev_per_s, 0).cutting_speed_m_per_s;
  const double left = 1 - (speed_m_per_s ? any_speed_m * relief_per_s / *speed_m_per_s : 0);
  return left > 0 ? std::max(undamped_m, any_speed_m / left) : kNoChatter;
}

double HiddenLimit::speed_to_allow(double wanted_m) const {
  if (any_speed_m >= wanted_m) {
    return 0;
  }
  const auto step = std::ranges::lower_bound(depth_m_from_rev_per_s, wanted_m, {},
                                             &std::pair<double, double>::second);
  return step == depth_m_from_rev_per_s.end() ? std::numeric_limits<double>::infinity()
                                              : step->first;
}

std::vector<HiddenLimit> hidden_limits(const Model& model, const Cut& cut) {
  constexpr double kFastestTeethHz = 2000;  // Faster cuts are rare, and lose only a little.
  std::map<std::pair<double, Body>, Model> octaves;
  for (const Mode& mode : model.hidden) {
    octaves[{octave_top_hz(mode.frequency_hz), mode.body}].modes.push_back(mode);
  }
  const double process_n_per_m =
      std::visit([](const auto& kind) { return kind.process_damping_n_per_m; }, cut);
  const PlaneMatrix damper = mean_force(cut).damper;
  std::vector<HiddenLimit> limits;
  for (auto& [octave, together] : octaves) {
    HiddenLimit limit{std::ranges::min(together.modes, {}, &Mode::stiffness_n_per_m)};
    // At one frequency they couple most strongly, as the twin modes of a round tool do.
    for (Mode& mode : together.modes) {
      mode.frequency_hz = octave_top_hz(limit.mode.frequency_hz);
    }
    // Zeta grows by c w / 2k, which is least at the octave's low end.
    limit.relief_per_s = process_n_per_m * damper.along(limit.mode.direction) * kTwoPi *
                         together.modes.front().frequency_hz /
                         (4 * limit.mode.stiffness_n_per_m * limit.mode.damping_ratio);
    const Cut fed = fed_the_worst_way(model_compliance(together), cut);
    limit.any_speed_m = depth_of(any_speed_limit(model_compliance(together), fed));
    if (limit.any_speed_m != kNoChatter) {
      if (together.modes.front().frequency_hz < kFastestTeethHz) {
        limit.depth_m_from_rev_per_s = widest_lobe(together, fed, limit.any_speed_m);
      }
      limits.push_back(std::move(limit));
    }
  }
  return limits;
}

}  // namespace taplobe
