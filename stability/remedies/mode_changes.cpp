#include "stability/remedies/mode_changes.h"

#include <algorithm>
#include <cmath>

#include "base/parallel.h"
#include "stability/lobes/mode_shares.h"
#include "stability/remedies/dynamics.h"

namespace taplobe {
namespace {

double depth_after(const Model& model, const Cut& cut, const ModeChange& change) {
  return any_speed_depth_m(model_compliance(changed(model, change)), cut);
}

std::vector<ModeChange> single_changes(const Model& model, const Cut& cut) {
  std::vector<ModeChange> changes;
  for (const auto& [peak, modes] : governing_resonances(model, cut)) {
    for (const ModeProperty property : kModeProperties) {
      if (!peak.residual) {
        changes.push_back({modes.front(), property, 1, {modes.begin() + 1, modes.end()}});
      }
    }
  }
  return changes;
}

/// Walks away from 1 both ways, since the depth is not monotonic in the factor.
std::optional<double> least_factor(const Model& model, const Cut& cut, ModeChange change,
                                   double depth_m) {
  constexpr int kSteps = 60;
  constexpr int kHalvings = 14;
  const double step = std::log(10.0) / kSteps;
  const auto reaches = [&](double ln_factor) {
    change.factor = std::exp(ln_factor);
    return depth_after(model, cut, change) >= depth_m;
  };
  for (int i = 1; i <= kSteps; ++i) {
    for (const int sign : {1, -1}) {
      double enough = sign * i * step;
      if (!reaches(enough)) {
        continue;
      }
      double too_little = enough - sign * step;
      for (int halving = 0; halving < kHalvings; ++halving) {
        const double middle = (enough + too_little) / 2;
        (reaches(middle) ? enough : too_little) = middle;
      }
      return std::exp(enough);
    }
  }
  return std::nullopt;
}

}  // namespace

std::string to_string(ModeProperty property) {
  return std::array{"stiffness", "mass", "damping"}.at(static_cast<std::size_t>(property));
}

std::pair<bool, double> size_of(const ModeChange& change) {
  return {!change.mode, std::abs(std::log(change.factor))};
}

ModeChange of_whole_resonance(const Model& model, ModeChange change) {
  if (change.mode) {
    change.companions = resonance_of(model, *change.mode).modes;
    std::erase(change.companions, *change.mode);
  }
  return change;
}

Model changed(Model model, const ModeChange& change) {
  model.covariance.clear();
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    Mode& mode = model.modes[i];
    mode.sigma.reset();
    if (change.mode.value_or(i) != i && std::ranges::count(change.companions, i) == 0) {
      continue;
    }
    switch (change.property) {
      case ModeProperty::stiffness:
        mode.stiffness_n_per_m *= change.factor;
        mode.frequency_hz *= std::sqrt(change.factor);
        break;
      case ModeProperty::mass:
        mode.frequency_hz /= std::sqrt(change.factor);
        break;
      case ModeProperty::damping:
        mode.damping_ratio *= change.factor;
        break;
    }
  }
  return model;
}

std::vector<Resonance> governing_resonances(const Model& model, const Cut& cut) {
  if (model.modes.empty() || std::isinf(any_speed_depth_m(model_compliance(model), cut))) {
    throw InputError(
        "No mode of these sources can chatter in this cut, so there is nothing to "
        "improve. Check that the directions measured are those that the cut depends on.");
  }
  const std::vector<ModeShare> shares = mode_shares(model, cut);
  std::vector<Resonance> order = named_resonances(model);
  if (order.empty()) {
    for (std::size_t i = 0; i < model.modes.size(); ++i) {
      order.push_back({model.modes[i], {i}});
    }
  }
  std::ranges::stable_sort(order, std::greater(),
                           [&](const Resonance& one) { return share_of(one, shares).share; });
  return order;
}

double ModeSweep::depth_at(double factor) const {
  const auto nearest =
      std::ranges::min_element(factors, {}, [&](double other) { return std::abs(other - factor); });
  return depths_m[static_cast<std::size_t>(nearest - factors.begin())];
}

std::vector<ModeSweep> sweep_modes(const Model& model, const Cut& cut, const Progress& progress) {
  constexpr int kStepsPerDoubling = 12;
  const std::vector<ModeChange> changes = single_changes(model, cut);
  std::vector<ModeSweep> sweeps(changes.size());
  parallel_for(changes.size(), [&](std::size_t i) {
    progress.advance("Changing modes",
                     static_cast<double>(i) / static_cast<double>(changes.size()));
    ModeChange change = changes[i];
    sweeps[i] = {*change.mode, change.property, {}, {}};
    for (int step = -2 * kStepsPerDoubling; step <= 2 * kStepsPerDoubling; ++step) {
      change.factor = std::exp2(static_cast<double>(step) / kStepsPerDoubling);
      sweeps[i].factors.push_back(change.factor);
      sweeps[i].depths_m.push_back(depth_after(model, cut, change));
    }
  });
  return sweeps;
}

std::vector<ModeChange> least_changes(const Model& model, const Cut& cut, double depth_m,
                                      const Progress& progress) {
  std::vector<ModeChange> changes = single_changes(model, cut);
  if (depth_after(model, cut, {}) >= depth_m) {
    return {};
  }
  if (model.modes.size() > 1) {
    changes.push_back({.property = ModeProperty::stiffness});
    changes.push_back({.property = ModeProperty::damping});
  }
  parallel_for(changes.size(), [&](std::size_t i) {
    progress.advance("Seeking the least change",
                     static_cast<double>(i) / static_cast<double>(changes.size()));
    changes[i].factor = least_factor(model, cut, changes[i], depth_m).value_or(0);
  });
  std::erase_if(changes, [](const ModeChange& change) { return change.factor == 0; });
  std::ranges::stable_sort(changes, {}, size_of);
  return changes;
}

}  // namespace taplobe
