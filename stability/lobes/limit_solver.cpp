#include "stability/lobes/limit_solver.h"

#include <algorithm>
#include <cmath>
#include <iterator>

#include <fmt/core.h>

#include "stability/cut/cut_properties.h"
#include "stability/cut/steady_force.h"
#include "stability/exact/exact.h"
#include "stability/frequency_domain/any_speed.h"
#include "stability/frequency_domain/space_force.h"
#include "stability/lobes/directed_points.h"
#include "stability/lobes/feed_directions.h"

namespace taplobe {
namespace {

/// With fewer waves between teeth than this, `automatic` never takes the average method.
constexpr double kManyWaves = 50;

/// With more waves between teeth than this, a band that cannot be had to first order is the average
/// method's, scaled to the exact limit.
constexpr double kWavesForOwnBand = 20;

/// A matrix that does not change as the teeth turn equals its mean, so the average method is exact.
bool has_steady_force(const Compliance& compliance, const MillingCut& cut) {
  constexpr double kRounding = 1e-9;
  return can_cut_steadily(cut.teeth) && has_even_cutter(cut) &&
         cut.radial_depth_m >= (1 - kRounding) * cut.diameter_m &&
         is_plane_problem(compliance, cut);
}

void overrule(LimitEstimate& estimate, const std::optional<Limit>& measured) {
  estimate.measured = measured;
  if (measured && (!estimate.limit || measured->depth_m < estimate.limit->depth_m)) {
    estimate.limit = measured;
  }
}

Findings average_method_findings(const MillingCut& cut, bool has_modes) {
  constexpr double kLightCutTeeth = 0.5;
  Findings findings;
  const auto [entry, exit] = engagement(cut);
  if (cut.teeth * (exit - entry) / kTwoPi < kLightCutTeeth) {
    findings.push_back(Finding::stop(
        "average_method_unfit",
        "No tooth is in the work for most of the time, and in such a light cut the average method "
        "misses lobes and can allow too much depth.",
        has_modes ? "Use the exact method." : "Fit the modes and use the exact method."));
  }
  if (std::ranges::adjacent_find(cut.helix_rad, std::not_equal_to()) != cut.helix_rad.end()) {
    findings.push_back(Finding::stop(
        "average_method_unfit", "The average method ignores the teeth's different helix angles.",
        "Use the exact method."));
  }
  return findings;
}

}  // namespace

LimitSolver::LimitSolver(const Structure& structure, Method method)
    : structure_(structure), method_(method), machines_(structure.model) {
  MeasuredCompliance unfitted = measured_compliance(structure.unfitted_frfs);
  unfitted_ = std::move(unfitted.compliance);
  findings_ = std::move(unfitted.findings);
  whole_ = model_compliance(structure.model) + unfitted_;
  if (structure.model.trust == Trust::poor && !structure.fitted_frfs.empty()) {
    overruling_ = measured_compliance(structure.fitted_frfs).compliance + unfitted_;
  }
}

Findings LimitSolver::findings(const Cut& cut) const {
  Findings findings = findings_;
  const auto* milling = std::get_if<MillingCut>(&cut);
  if (milling != nullptr && !uses_floquet(cut)) {
    add_findings(findings, average_method_findings(*milling, structure_.unfitted_frfs.empty()));
  }
  if (milling != nullptr && !has_even_cutter(*milling)) {
    findings.push_back(
        Finding::caution("uneven_cutter",
                         "With uneven pitch or helix, the jolt of entry can set off chatter below "
                         "the limit, so only a simulation vouches for a cut.",
                         "Keep to the recommended cuts, or check the one that you choose."));
  }
  return findings;
}

std::optional<double> LimitSolver::simple_criterion(const Cut& cut) const {
  const auto* turning = std::get_if<TurningCut>(&cut);
  if (turning == nullptr) {
    return std::nullopt;
  }
  const std::optional<double> fitted = simple_criterion_m(whole_, *turning);
  const auto measured = overruling_ ? simple_criterion_m(*overruling_, *turning) : std::nullopt;
  return measured ? std::min(*measured, fitted.value_or(kNoChatter)) : fitted;
}

bool LimitSolver::uses_floquet(const Cut& cut) const {
  if (!std::holds_alternative<MillingCut>(cut) || method_ == Method::average) {
    return false;
  }
  if (method_ == Method::exact && !structure_.unfitted_frfs.empty()) {
    throw InputError(
        "The exact method needs modes, so it cannot work straight from measured lines. Let the "
        "FRFs be fitted, or choose the average method.");
  }
  return structure_.unfitted_frfs.empty();
}

double LimitSolver::average_up_to(const MillingCut& cut) const {
  return method_ == Method::automatic && has_steady_force(whole_, cut)
             ? exact_effort(structure_.model, cut, 1).waves_between_teeth / kManyWaves
             : 0;
}

std::vector<LobePoint> LimitSolver::border_points(const Cut& cut,
                                                  const std::vector<double>& rev_per_s,
                                                  Wanted wanted, const Progress& progress) const {
  std::vector<LobePoint> points =
      border_limits(whole_, cut, rev_per_s, wanted.worst_feed, progress);
  if (wanted.band) {
    add_border_bands(points, cut, progress);
  }
  return points;
}

void LimitSolver::add_border_bands(std::vector<LobePoint>& points, const Cut& cut,
                                   const Progress& progress) const {
  // Where process damping rules out chatter in milling, each draw would search every frequency.
  const auto* milling = std::get_if<MillingCut>(&cut);
  const bool costly = milling != nullptr && milling->process_damping_n_per_m > 0;
  std::vector<LobePoint*> chosen;
  for (LobePoint& point : points) {
    point.band = {kNoChatter, kNoChatter};
    if (point.limit || !costly) {
      chosen.push_back(&point);
    }
  }
  for_each_direction(
      chosen, cut, [&](const Cut& turned, const std::vector<double>& speeds, const auto& group) {
        const auto bands = border_bands(machines_, unfitted_, turned, speeds, progress);
        for (std::size_t i = 0; i < group.size(); ++i) {
          group[i]->band = bands[i];
        }
      });
}

void LimitSolver::borrow_bands(std::vector<LobePoint>& points, const MillingCut& cut,
                               const Progress& progress) const {
  constexpr double kDeeper = 3;
  std::vector<LobePoint*> lacking;
  for (LobePoint& point : points) {
    if (!point.band) {
      point.band = {kNoChatter, kNoChatter};
      if (point.limit) {
        lacking.push_back(&point);
      }
    }
  }
  for_each_direction(
      lacking, with_max_depth(cut, kDeeper * cut.max_depth_m),
      [&](const Cut& turned, const std::vector<double>& speeds, const auto& group) {
        const auto averages = border_points(turned, speeds, {.band = true}, progress);
        for (std::size_t i = 0; i < group.size(); ++i) {
          if (const LobePoint& average = averages[i]; average.limit) {
            const double scale = group[i]->limit->depth_m / average.limit->depth_m;
            group[i]->band = {scale * average.band->low_m, scale * average.band->high_m};
          }
        }
      });
}

void LimitSolver::mend_overreaching_bands(const std::vector<LobePoint*>& points,
                                          const MillingCut& cut, const Progress& progress) const {
  // Where a lobe's border turns back on itself, an onset's slope has no bound although the onset
  // itself moves little. So a slope is believed only as far as this share of the limit.
  constexpr double kLinearReach = 0.7;
  const Model& model = structure_.model;
  for (LobePoint* point : points) {
    const double reach_m = kLinearReach * point->depth_m();
    if (point->band->low_m >= reach_m) {
      continue;
    }
    if (model.covariance.empty()) {
      point->band =
          floquet_band(machines_, std::get<MillingCut>(fed_along(cut, point->feed_angle_rad)),
                       point->rev_per_s, progress.silent());
      continue;
    }
    // Machines drawn from a fit's covariance are sound only to first order (see draws.h), and only
    // the average method can solve those.
    std::vector<LobePoint> unbanded{*point};
    unbanded.front().band.reset();
    borrow_bands(unbanded, cut, progress.silent());
    point->band->low_m = std::min(reach_m, unbanded.front().band->low_m);
  }
}

SolvedPoints LimitSolver::floquet_points(const MillingCut& cut,
                                         const std::vector<double>& rev_per_s, Wanted wanted,
                                         const Progress& progress) const {
  const Model& model = structure_.model;
  SolvedPoints solved{std::vector<LobePoint>(rev_per_s.size())};
  if (rev_per_s.empty()) {
    return solved;
  }
  const bool first_order = wanted.band && machines_.first_order_holds();
  ExactLobes lobes = exact_lobes(model, cut, rev_per_s, progress,
                                 {.every_direction = wanted.worst_feed,
                                  .onset_reach = first_order ? machines_.onset_reach() : 0,
                                  .quick_onsets_only = true});
  solved.findings = std::move(lobes.findings);
  for (std::size_t i = 0; i < rev_per_s.size(); ++i) {
    solved.points[i].rev_per_s = rev_per_s[i];
    solved.points[i].limit = lobes.limits[i];
    solved.points[i].feed_angle_rad = lobes.feed_angles_rad[i];
  }
  if (!wanted.band) {
    return solved;
  }

  std::vector<LobePoint*> banded;
  if (first_order) {
    const std::vector<DepthBand> bands = onset_bands(machines_, lobes.onsets);
    for (std::size_t i = 0; i < bands.size(); ++i) {
      if (bands[i].low_m != kNoChatter) {
        solved.points[i].band = bands[i];
        banded.push_back(&solved.points[i]);
      }
    }
    mend_overreaching_bands(banded, cut, progress);
  } else {
    const double one_wave_rev_per_s = exact_effort(model, cut, 1).waves_between_teeth;
    for (LobePoint& point : solved.points) {
      if (one_wave_rev_per_s < kWavesForOwnBand * point.rev_per_s) {
        banded.push_back(&point);
      }
    }
    // The worst direction gives the safe depth; the band that is shown is the stated direction's.
    const auto sides = wanted.worst_feed ? TailSearch::Sides::low : TailSearch::Sides::both;
    for_each_direction(
        banded, cut, [&](const Cut& turned, const std::vector<double>& speeds, const auto& group) {
          const auto bands =
              floquet_bands(machines_, std::get<MillingCut>(turned), speeds, sides, progress);
          for (std::size_t i = 0; i < group.size(); ++i) {
            group[i]->band = bands[i].low_m != kNoChatter ? std::optional(bands[i]) : std::nullopt;
          }
        });
  }
  borrow_bands(solved.points, cut, progress);
  return solved;
}

SolvedPoints LimitSolver::solve(const Cut& cut, const std::vector<double>& rev_per_s, Wanted wanted,
                                const Progress& progress) const {
  std::ranges::for_each(rev_per_s, require_usable_speed);
  const bool uncertain_modes = wanted.band && machines_.differ();
  const Wanted of_modes{uncertain_modes, wanted.worst_feed && feeds_every_way(cut)};
  const double spread = wanted.band ? coefficient_spread(cut) : 0;
  const double max_m = max_depth_m(cut);
  const Cut deeper =
      with_max_depth(cut, uncertain_modes || spread > 0 ? max_m * band_search_factor(cut) : max_m);

  SolvedPoints solved;
  if (uses_floquet(cut)) {
    const double boundary = average_up_to(std::get<MillingCut>(cut));
    const auto is_slow = [&](double speed) { return speed <= boundary; };
    std::vector<double> slow;
    std::vector<double> fast;
    std::ranges::partition_copy(rev_per_s, std::back_inserter(slow), std::back_inserter(fast),
                                is_slow);
    const std::vector<LobePoint> average = border_points(deeper, slow, of_modes, progress);
    const SolvedPoints exact =
        floquet_points(std::get<MillingCut>(deeper), fast, of_modes, progress);
    auto next_average = average.begin();
    auto next_exact = exact.points.begin();
    for (const double speed : rev_per_s) {
      solved.points.push_back(is_slow(speed) ? *next_average++ : *next_exact++);
    }
    solved.findings = exact.findings;
  } else {
    solved.points = border_points(deeper, rev_per_s, of_modes, progress);
  }

  if (overruling_) {
    const auto measured =
        border_limits(*overruling_, deeper, rev_per_s, of_modes.worst_feed, progress.silent());
    for (std::size_t i = 0; i < measured.size(); ++i) {
      overrule(solved.points[i], measured[i].limit);
    }
  }
  const std::optional<Cut> harder = wanted.band ? harder_cut(cut) : std::nullopt;
  const std::vector<LobePoint> harder_points =
      harder ? solve(*harder, rev_per_s, {.worst_feed = wanted.worst_feed}, progress).points
             : std::vector<LobePoint>(rev_per_s.size());
  for (auto next_harder = harder_points.begin(); LobePoint & point : solved.points) {
    point.band = whole_band(point.limit, point.band, spread, next_harder++->limit);
    for (std::optional<Limit>* limit : {&point.limit, &point.measured}) {
      if (*limit && (*limit)->depth_m > max_m) {
        limit->reset();
      }
    }
    if (point.band && point.band->low_m > max_m) {
      point.band = {kNoChatter, kNoChatter};
    }
  }
  return solved;
}

LimitEstimate LimitSolver::asymptote(const Cut& cut, Wanted wanted) const {
  const auto fed_for = [&](const Compliance& compliance) {
    return wanted.worst_feed ? fed_the_worst_way(compliance, cut) : cut;
  };
  const Cut fed = fed_for(whole_);
  LimitEstimate estimate{.limit = any_speed_limit(whole_, fed),
                         .feed_angle_rad = feed_angle_rad(fed)};
  if (overruling_) {
    overrule(estimate, any_speed_limit(*overruling_, fed_for(*overruling_)));
  }
  if (wanted.band) {
    if (machines_.differ()) {
      estimate.band = any_speed_band(machines_, unfitted_, fed);
    }
    const std::optional<Cut> harder = harder_cut(fed);
    estimate.band = whole_band(estimate.limit, estimate.band, coefficient_spread(cut),
                               harder ? any_speed_limit(whole_, *harder) : std::nullopt);
  }
  return estimate;
}

}  // namespace taplobe
