#include "stability/advice/proving_cuts.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "stability/advice/safe_depths.h"
#include "stability/cut/force_law.h"

namespace taplobe {
namespace {

/// A stable cut in a pocket is driven near resonance. Past these, peak to peak, it batters the
/// edges and the bearings, and leaves a wall that even roughing must allow for.
double most_vibration_m(const Cut& cut) {
  constexpr double kViolentM = 200e-6;
  constexpr double kViolentShareOfDiameter = 0.02;
  const auto* milling = std::get_if<MillingCut>(&cut);
  return milling != nullptr ? std::min(kViolentM, kViolentShareOfDiameter * milling->diameter_m)
                            : kViolentM;
}

bool has_edge_forces(const Cut& cut) {
  return std::visit([](const auto& kind) { return kind.kte_n_per_m + kind.kre_n_per_m > 0; }, cut);
}

}  // namespace

CutProver::CutProver(std::span<const SafeDepths> machines, const Cut& cut,
                     const RecommendOptions& options, const Progress& progress)
    : cut_(cut), options_(options), progress_(progress.silent()) {
  for (const SafeDepths& machine : machines) {
    if (machine.structure().unfitted_frfs.empty()) {
      models_.push_back(&machine.structure().model);
    }
  }
  if (const auto* milling = std::get_if<MillingCut>(&cut);
      milling != nullptr && !milling->runout_m.empty()) {
    runout_m_ = std::abs(std::ranges::max(milling->runout_m));
  }
}

CutOutcome CutProver::outcome(const Cut& cut, double rev_per_s, double depth_m) const {
  CutOutcome worst;
  for (const Model* model : models_) {
    const CutOutcome one = cut_outcome(*model, cut, rev_per_s, depth_m, progress_);
    if (!one.stable) {
      return one;
    }
    const CutOutcome before = std::exchange(worst, one);
    worst.vibration_m = std::max(one.vibration_m, before.vibration_m);
    if (std::abs(before.surface_error_m) > std::abs(one.surface_error_m)) {
      worst.surface_error_m = before.surface_error_m;
    }
  }
  return worst;
}

bool CutProver::withstands_doubt(double rev_per_s, double depth_m) const {
  const auto* milling = std::get_if<MillingCut>(&cut_);
  if (!has_edge_forces(cut_) && (milling == nullptr || milling->runout_m.empty())) {
    return true;
  }
  const Cut harder =
      with_force_scaled(cut_, std::exp(coefficient_spread(cut_)) / (1 - options_.depth_margin / 2));
  return std::ranges::all_of(std::array{-1, 1}, [&](int side) {
    return outcome(harder, rev_per_s * (1 + side * options_.speed_margin), depth_m).stable;
  });
}

double CutProver::tolerated_share(double error_m) const {
  // The highest tooth's runout is there at any depth.
  const double tolerance_m = limits_of(cut_).max_surface_error_m.value_or(kNoChatter);
  error_m = std::abs(error_m);
  if (error_m > tolerance_m && runout_m_ < tolerance_m) {
    return (tolerance_m - runout_m_) / (error_m - runout_m_);
  }
  return error_m > tolerance_m ? 0 : tolerance_m / error_m;
}

ProvenCut CutProver::prove(RecommendedCut cut) const {
  // Short steps at first, then long ones, down to about a hundredth of the depth.
  constexpr int kMostSteps = 16;
  constexpr int kShortSteps = 6;
  constexpr double kJustInside = 0.97;
  std::optional<double> settled_m;
  for (int step = 0; step < kMostSteps && cut.depth_m > 0; ++step) {
    const CutOutcome made = outcome(cut_, cut.rev_per_s, cut.depth_m);
    double finish = tolerated_share(made.surface_error_m);
    for (const int side : {-1, 1}) {
      if (made.stable && limits_of(cut_).max_surface_error_m) {
        const double speed = cut.rev_per_s * (1 + side * options_.speed_margin);
        finish =
            std::min(finish, tolerated_share(outcome(cut_, speed, cut.depth_m).surface_error_m));
      }
    }
    const double calm = made.feed_assumed ? 1 : most_vibration_m(cut_) / made.vibration_m;
    if (made.stable && std::min(finish, calm) < 1) {
      cut.depth_m *= kJustInside * std::min(finish, calm);
      cut.limited_by = finish < calm ? Constraint::tolerance : Constraint::vibration;
    } else if (made.stable && withstands_doubt(cut.rev_per_s, cut.depth_m) &&
               (!settled_m || outcome(cut_, cut.rev_per_s, *settled_m).stable)) {
      cut.outcome = made;
      return {cut, settled_m};
    } else {
      settled_m =
          std::min(cut.depth_m, (step < kShortSteps ? 0.85 : 0.7) * settled_m.value_or(kNoChatter));
      cut.depth_m = *settled_m * (1 - options_.depth_margin);
      cut.limited_by = Constraint::chatter;
    }
  }
  const bool chatters = cut.limited_by == Constraint::chatter;
  cut.depth_m = 0;
  return {cut, chatters ? std::optional(0.0) : std::nullopt};
}

double CutProver::finishing_depth_m(double rev_per_s, double safe_m) const {
  constexpr int kMostHalvings = 5;
  double depth_m = safe_m;
  for (int halving = 0; halving < kMostHalvings; ++halving) {
    depth_m /= 2;
    if (const CutOutcome made = outcome(cut_, rev_per_s, depth_m); made.stable) {
      return depth_m * tolerated_share(made.surface_error_m);
    }
  }
  return depth_m;
}

}  // namespace taplobe
