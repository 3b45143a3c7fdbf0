#include "stability/advice/choosing/allowed_depth.h"

#include <array>

#include "stability/cut/cut_properties.h"
#include "stability/cut/edge_chord.h"
#include "stability/cut/machine_limits.h"
#include "stability/frequency_domain/depth_search.h"

namespace taplobe {
namespace {

/// The depth at which the cut takes this torque; empty where it cannot be said, or none does.
std::optional<double> depth_at_torque_m(const Cut& cut, double torque_nm) {
  constexpr double kTrialM = 1e-3;
  constexpr double kDeepestM = 10;
  const auto share = [&](double depth_m) {
    return cut_load(cut, 1, depth_m).torque_nm.value_or(0) / torque_nm;
  };
  if (!cut_load(cut, 1, kTrialM).torque_nm) {
    return std::nullopt;
  }
  if (!has_shaped_edge(cut)) {
    return kTrialM / share(kTrialM);
  }
  const auto reached = first_limit_from(kTrialM, kDeepestM, 1e-10,
                                        [&](double depth_m) { return Nearness{share(depth_m)}; });
  return reached ? std::optional(reached->depth_m) : std::nullopt;
}

}  // namespace

std::string to_string(Constraint constraint) {
  constexpr std::array kNames{"chatter",   "power",     "torque",   "flute_length",
                              "max_depth", "tolerance", "vibration"};
  return kNames.at(static_cast<std::size_t>(constraint));
}

std::optional<Allowance> allowance(const Cut& cut, double rev_per_s) {
  const CutLimits& limits = limits_of(cut);
  std::optional<Allowance> least;
  const auto apply = [&](Constraint constraint, std::optional<double> depth_m) {
    if (depth_m && (!least || *depth_m < least->depth_m)) {
      least = {*depth_m, constraint};
    }
  };
  apply(Constraint::flute_length, limits.flute_length_m);
  if (const auto power_w = available_power_w(limits, rev_per_s)) {
    apply(Constraint::power, depth_at_torque_m(cut, *power_w / (kTwoPi * rev_per_s)));
  }
  if (limits.max_torque_nm) {
    apply(Constraint::torque, depth_at_torque_m(cut, *limits.max_torque_nm));
  }
  return least;
}

std::optional<double> allowed_depth_m(const Cut& cut, double rev_per_s) {
  const auto allowed = allowance(cut, rev_per_s);
  return allowed ? std::optional(allowed->depth_m) : std::nullopt;
}

}  // namespace taplobe
