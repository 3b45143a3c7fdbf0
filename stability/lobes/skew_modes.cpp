#include "stability/lobes/skew_modes.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stability/lobes/feed_directions.h"

namespace taplobe {
namespace {

/// Indices of two modes that may be one.
using SharedPole = std::pair<std::size_t, std::size_t>;

bool lies_along_a_tap(const Mode& mode, const Model& model) {
  return std::ranges::any_of(model.measured_directions, [&](const Direction& tap) {
    return 1 - std::abs(dot(tap, mode.direction)) < 1e-12;
  });
}

bool may_be_one_mode(const Mode& a, const Mode& b) {
  constexpr double kSamePole = 0.15;  // Distance between the poles, over their decay rate.
  constexpr double kSameStiffness = 0.1;
  const double distance = std::hypot(a.omega_rad_per_s() - b.omega_rad_per_s(),
                                     a.decay_rate_per_s() - b.decay_rate_per_s());
  return !a.residual && !b.residual && a.body == b.body &&
         std::abs(dot(a.direction, b.direction)) < 1e-9 &&
         distance < kSamePole * a.decay_rate_per_s() &&
         std::abs(std::log(a.stiffness_n_per_m / b.stiffness_n_per_m)) > kSameStiffness;
}

std::vector<SharedPole> shared_poles(const Model& model) {
  std::vector<bool> free;
  for (const Mode& mode : model.modes) {
    free.push_back(lies_along_a_tap(mode, model));
  }
  std::vector<SharedPole> poles;
  for (std::size_t i = 0; i < free.size(); ++i) {
    for (std::size_t j = i + 1; j < free.size() && free[i]; ++j) {
      if (free[j] && may_be_one_mode(model.modes[i], model.modes[j])) {
        poles.emplace_back(i, j);
        free[i] = free[j] = false;
      }
    }
  }
  return poles;
}

Mode merged(const Mode& a, const Mode& b, double sign) {
  Mode mode = a.stiffness_n_per_m < b.stiffness_n_per_m ? a : b;
  mode.sigma.reset();
  mode.stiffness_n_per_m = 1 / (1 / a.stiffness_n_per_m + 1 / b.stiffness_n_per_m);
  const double along_a = std::sqrt(mode.stiffness_n_per_m / a.stiffness_n_per_m);
  const double along_b = sign * std::sqrt(mode.stiffness_n_per_m / b.stiffness_n_per_m);
  mode.direction = {along_a * a.direction.x + along_b * b.direction.x,
                    along_a * a.direction.y + along_b * b.direction.y,
                    along_a * a.direction.z + along_b * b.direction.z};
  return mode;
}

Model with_signs(const Model& model, const std::vector<SharedPole>& poles,
                 const std::vector<double>& signs) {
  Model askew;
  for (std::size_t p = 0; p < poles.size(); ++p) {
    askew.modes.push_back(
        merged(model.modes[poles[p].first], model.modes[poles[p].second], signs[p]));
  }
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    if (std::ranges::none_of(
            poles, [&](const SharedPole& pole) { return pole.first == i || pole.second == i; })) {
      askew.modes.push_back(model.modes[i]);
      askew.modes.back().sigma.reset();
    }
  }
  return askew;
}

}  // namespace

std::optional<SkewMachine> worst_skew(const Model& model, const Cut& cut) {
  constexpr double kWorthTelling = 0.9;
  const std::vector<SharedPole> poles = shared_poles(model);
  const auto independent =
      poles.empty() ? std::nullopt : worst_any_speed_limit(model_compliance(model), cut);
  if (!independent) {
    return std::nullopt;
  }
  std::optional<SkewMachine> worst;
  const auto depth_m = [&](const std::vector<double>& signs) {
    Model askew = with_signs(model, poles, signs);
    const auto limit = worst_any_speed_limit(model_compliance(askew), cut);
    if (limit && limit->depth_m <
                     (worst ? worst->any_speed.depth_m : kWorthTelling * independent->depth_m)) {
      worst = {std::move(askew), *limit};
    }
    return limit.value_or(*independent).depth_m;
  };
  // Only neighbouring modes act together, so turning one sign at a time finds the worst.
  for (const double start : {1, -1}) {
    std::vector<double> signs(poles.size(), start);
    double least_m = depth_m(signs);
    for (double& sign : signs) {
      sign = -sign;
      const double turned_m = depth_m(signs);
      sign = turned_m < least_m ? sign : -sign;
      least_m = std::min(least_m, turned_m);
    }
  }
  return worst;
}

}  // namespace taplobe
