#include "stability/trials/learn.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "stability/advice/advice.h"
#include "stability/cut/force_law.h"
#include "stability/cut/limit.h"
#include "stability/frequency_domain/any_speed.h"
#include "stability/lobes/mode_shares.h"
#include "stability/lobes/tip_structure.h"

namespace taplobe {
namespace {

using trials::Belief;
using trials::Departure;
using trials::kPerMode;

void require_learnable(const Model& model, const Cut& cut, std::span<const TrialCut> trials) {
  if (model.modes.empty()) {
    throw InputError("Trial cuts update a model, and this one has no modes. Tap the tool first.");
  }
  if (trials.size() > kMaxTrials) {
    throw InputError(
        fmt::format("At most {} trial cuts can be learnt from. Remove the oldest.", kMaxTrials));
  }
  const auto* milling = std::get_if<MillingCut>(&cut);
  for (std::size_t i = 0; i < trials.size(); ++i) {
    require_usable(trials[i]);
    if (milling != nullptr && kinship(trials[i], cut) != Kinship::other_cutter &&
        trials[i].radial_depth_m > 1.001 * milling->diameter_m) {
      throw InputError(fmt::format(
          "Trial cut {} is wider than the cutter's diameter of {:g} mm. Check that the cut file is "
          "the one for these trials.",
          i + 1, 1e3 * milling->diameter_m));
    }
  }
}

template <typename Value>
double sigma_of(const Belief& belief, const Value& value) {
  double sum = 0;
  for (const Departure& machine : belief.machines()) {
    sum += std::pow(value(machine) - value(belief.estimate()), 2);
  }
  return std::sqrt(sum / static_cast<double>(belief.machines().size()));
}

/// Taken about the estimate, so that it also spans any other group of machines.
std::vector<double> covariance_of(const Belief& belief, bool with_force) {
  const Departure& centre = belief.estimate();
  const std::size_t size = centre.modes.size();
  std::vector<double> covariance(size * size);
  std::vector<double> off(size);
  for (const Departure& machine : belief.machines()) {
    for (std::size_t i = 0; i < size; ++i) {
      const bool stiffness = with_force && i % kPerMode == 2;
      off[i] = machine.modes[i] - centre.modes[i] -
               (stiffness ? machine.ln_coefficient - centre.ln_coefficient : 0);
    }
    for (std::size_t row = 0; row < size; ++row) {
      for (std::size_t column = 0; column < size; ++column) {
        covariance[row * size + column] +=
            off[row] * off[column] / static_cast<double>(belief.machines().size());
      }
    }
  }
  return covariance;
}

Model updated_model(const Model& tapped, const Belief& belief, bool with_force) {
  Model model = tapped;
  model.modes = changed(tapped, belief.estimate().modes).modes;
  model.covariance = covariance_of(belief, with_force);
  const std::size_t size = kPerMode * model.modes.size();
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    const auto sigma = [&](std::size_t j) {
      return std::sqrt(model.covariance[(kPerMode * i + j) * (size + 1)]);
    };
    Mode& mode = model.modes[i];
    mode.sigma = ModeSigma{sigma(0) * mode.frequency_hz, sigma(1) * mode.damping_ratio,
                           sigma(2) * mode.stiffness_n_per_m, sigma(3)};
  }
  return model;
}

Cut updated_cut(const Cut& given, const Belief& belief) {
  Cut cut = changed(given, belief.estimate());
  std::visit(
      [](auto& kind) {
        kind.coefficient_spread = 0;
        kind.origin = CoefficientOrigin::stated;
      },
      cut);
  return cut;
}

/// The limit at each trial's speed, as it was cut, by the same solver as the lobes. `forces` has
/// the departure of each material's force; its modes are not used.
std::vector<std::optional<Limit>> limits_at(const Model& model, const Cut& cut,
                                            std::span<const TrialCut> trials,
                                            const trials::Departures& forces,
                                            const Progress& progress) {
  const std::vector<std::size_t> materials = trials::material_numbers(trials, cut);
  std::vector<std::optional<Limit>> limits(trials.size());
  for (const std::vector<std::size_t>& group : trials::sharing_a_chart(trials, cut)) {
    std::map<double, std::vector<std::size_t>> by_force;
    for (const std::size_t i : group) {
      by_force[leading_coefficient_pa(cut_of(trials[i], cut))].push_back(i);
    }
    for (const auto& [force_pa, members] : by_force) {
      std::vector<double> speeds;
      double deepest_m = max_depth_m(cut);
      for (const std::size_t i : members) {
        speeds.push_back(trials[i].rev_per_s);
        deepest_m = std::max(deepest_m, 1.5 * trials[i].depth_m);
      }
      std::ranges::sort(speeds);
      speeds.erase(std::ranges::unique(speeds).begin(), speeds.end());
      Cut made = cut_of(trials[members.front()], cut);
      made = forces.empty() ? made : changed(made, forces[materials[members.front()]]);
      const std::vector<LobePoint> points =
          lobe_points({model}, with_max_depth(made, deepest_m), speeds, {.band = false}, progress);
      for (const std::size_t i : members) {
        limits[i] = std::ranges::find(points, trials[i].rev_per_s, &LobePoint::rev_per_s)->limit;
      }
    }
  }
  return limits;
}

bool explains(const std::optional<Limit>& limit, const TrialCut& trial) {
  constexpr double kToss = 1.05;
  return trial.chatter ? limit && trial.depth_m * kToss >= limit->depth_m
                       : !limit || trial.depth_m <= limit->depth_m * kToss;
}

bool explains_frequency(const std::optional<Limit>& limit, const TrialCut& trial, const Cut& cut,
                        double near) {
  if (!limit || !trial.chatter_hz) {
    return true;
  }
  const double tooth_hz = edge_count(cut) * trial.rev_per_s;
  const double off_hz = std::abs(*trial.chatter_hz - limit->chatter_hz);
  const bool sideband =
      std::holds_alternative<MillingCut>(cut) && off_hz < 3.5 * tooth_hz &&
      family_distance_hz(*trial.chatter_hz, limit->chatter_hz, tooth_hz) < 0.01 * limit->chatter_hz;
  return sideband || off_hz < near * limit->chatter_hz;
}

Findings doubts_of(const Lesson& lesson, const Cut& given, std::span<const TrialCut> trials) {
  Findings findings;
  const auto unexplained = std::ranges::count(lesson.checks, false, &TrialCheck::explained);
  if (unexplained > 0) {
    findings.push_back(
        Finding::caution("trials_unexplained",
                         fmt::format("The updated model does not explain {} of the {} trial cuts. "
                                     "They are marked in the table and on the chart.",
                                     unexplained, trials.size()),
                         "Repeat them, or look for a mode that was not tapped."));
  }
  if (std::ranges::count(lesson.checks, false, &TrialCheck::frequency_explained) > 0) {
    findings.push_back(
        Finding::caution("chatter_unexplained",
                         "Some cuts chattered at a frequency that the updated model does not give.",
                         "Tap the workpiece and any direction that is missing."));
  }
  const trials::Prior prior = trials::Prior::of(given);
  if (std::abs(std::log(lesson.coefficient_factor.value)) > 2.5 * prior.ln_coefficient) {
    findings.push_back(
        Finding::stop("implausible_coefficient",
                      fmt::format("The cuts call for {:.2g} times the cutting coefficient, which "
                                  "is more than materials vary.",
                                  lesson.coefficient_factor.value),
                      "Check the sensors' sensitivities, the cut and the units of the depths."));
  }
  if (!trials.empty() && std::ranges::none_of(trials, &TrialCut::chatter)) {
    findings.push_back(Finding::note(
        "no_trial_chattered",
        "No trial cut chattered, so the cuts show only that the limit is no shallower than they "
        "were."));
  }
  return findings;
}

Findings record_findings(std::span<const TrialCut> trials, const Cut& cut) {
  const auto count = [&](Kinship wanted) {
    return std::ranges::count(trials, wanted,
                              [&](const TrialCut& one) { return kinship(one, cut); });
  };
  const auto unlabelled = std::ranges::count_if(trials, [](const TrialCut& trial) {
    return trial.set_up.material.empty() && !trial.set_up.coefficient_pa;
  });
  Findings findings;
  if (const auto others = count(Kinship::other_material); others > 0) {
    findings.push_back(Finding::note(
        "trials_in_other_material",
        fmt::format(
            "{} of the {} trial cuts were made in another material. They show how the modes "
            "shift, and say nothing of the force in this one.",
            others, trials.size())));
  }
  if (const auto others = count(Kinship::other_cutter); others > 0) {
    findings.push_back(Finding::caution(
        "trials_left_out",
        fmt::format("{} of the {} trial cuts were made with another cutter, or in a material of "
                    "unknown force, and are left out.",
                    others, trials.size()),
        "Check the cut's teeth, diameter and material against the list of trial cuts."));
  }
  if (unlabelled > 0) {
    findings.push_back(Finding::caution(
        "trials_unlabelled",
        fmt::format("{} of the {} trial cuts do not say what they were made in, and are taken to "
                    "be in {}.",
                    unlabelled, trials.size(),
                    material_of(cut).empty() ? "this cut's material" : material_of(cut)),
        "If they were not, remove them and store them again with their material."));
  }
  return findings;
}

/// A trial that recorded no direction of feed is taken along +x. If it was stable deeper than the
/// tap allows there but not than it allows some other way, a lesser force is only one explanation,
/// and the safe depths do not gain by it.
Findings direction_findings(const Model& model, const Cut& cut, std::span<const TrialCut> trials,
                            std::span<const std::optional<Limit>> before, double factor,
                            const Progress& progress) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  std::vector<TrialCut> turned;
  bool any = false;
  for (std::size_t i = 0; i < trials.size() && milling != nullptr && milling->feeds_every_way;
       ++i) {
    any = any || !trials[i].set_up.feed_angle_rad;
    if (factor < 1 && !trials[i].set_up.feed_angle_rad && !trials[i].chatter &&
        !explains(before[i], trials[i])) {
      for (const double angle_rad : {kPi / 4, kPi / 2, 3 * kPi / 4}) {
        turned.push_back(trials[i]);
        turned.back().set_up.feed_angle_rad = angle_rad;
      }
    }
  }
  if (!any) {
    return {};
  }
  Finding finding =
      Finding::note("trial_direction_unknown",
                    "Trial cuts that do not say which way they fed are taken to have fed along +x.",
                    "Record the direction of each trial cut's feed.");
  const auto limits = limits_at(model, cut, turned, {}, progress);
  for (std::size_t i = 0; i < turned.size() && finding.allowance == 0; ++i) {
    if (explains(limits[i], turned[i])) {
      finding.severity = Severity::caution;
      finding.allowance = 1 - factor;
      finding.text +=
          " Another direction would also explain the stable ones, so the safe depths do not gain "
          "by the lesser force.";
    }
  }
  return {finding};
}

/// The band of a learnt milling model takes dozens of whole charts, and the doubt of its
/// frequencies smooths away what close speeds would show. So, unless told how many, it has only as
/// many as draw its narrowest lobe.
SpeedChoice sparser(SpeedChoice speeds, const Model& model, const Cut& cut) {
  constexpr double kSpeedsPerLobe = 4;
  constexpr double kFewest = 81;  // At the top, about half the speed margin apart.
  if (speeds.count || !speeds.listed_rev_per_s.empty() ||
      !std::holds_alternative<MillingCut>(cut)) {
    return speeds;
  }
  const Compliance compliance = model_compliance(model);
  const std::vector<double> usual = choose_speeds(speeds, compliance, cut);
  const double one_wave =
      any_speed_limit(compliance, cut).value_or(Limit{}).chatter_hz / edge_count(cut);
  const double lobes = one_wave * (usual.back() - usual.front()) / (usual.front() * usual.front());
  speeds.count = static_cast<int>(
      std::min(std::max(kFewest, kSpeedsPerLobe * lobes), static_cast<double>(usual.size())));
  return speeds;
}

double best_rate(const Advice& advice) {
  return advice.best.empty() ? 0 : advice.best.front().rev_per_s * advice.best.front().depth_m;
}

}  // namespace

Lesson learn_from_trials(const Structure& tapped, const Cut& cut, const SpeedChoice& speeds,
                         const Progress& progress) {
  constexpr double kSameLine = 0.03;
  const Model model = tip_structure(tapped, cut).model;
  require_learnable(model, cut, tapped.trials);
  std::vector<TrialCut> trials = tapped.trials;
  std::erase_if(trials,
                [&](const TrialCut& one) { return kinship(one, cut) == Kinship::other_cutter; });
  const bool with_force =
      trials.empty() || std::ranges::count(trials::material_numbers(trials, cut), 0) > 0;
  const Belief belief(model, cut, trials, progress);
  Lesson lesson{.model = updated_model(model, belief, with_force),
                .cut = with_force ? updated_cut(cut, belief) : cut};
  const auto factor = [](const Departure& machine) { return std::exp(machine.ln_coefficient); };
  lesson.coefficient_factor = {factor(belief.estimate()), sigma_of(belief, factor)};
  for (std::size_t i = 0; i < model.modes.size(); ++i) {
    const auto shift = [i](const Departure& machine) {
      return std::expm1(machine.modes[kPerMode * i]);
    };
    lesson.shifts.push_back({shift(belief.estimate()), sigma_of(belief, shift)});
  }
  const std::vector<ModeShare> shares = mode_shares(model, cut);
  lesson.leading_mode = static_cast<std::size_t>(
      std::ranges::max_element(shares, {}, &ModeShare::share) - shares.begin());

  const auto before = limits_at(model, cut, trials, {}, progress);
  const auto after = limits_at(lesson.model, cut, trials, belief.estimates(), progress);
  const AdviceOptions options{{.speeds = speeds, .sweep = model.trust == Trust::poor},
                              {.count = 3}};
  bool confirmed = !trials.empty();
  for (std::size_t i = 0; const TrialCut& trial : tapped.trials) {
    if (kinship(trial, cut) == Kinship::other_cutter) {
      lesson.checks.push_back({.kinship = Kinship::other_cutter, .explained = true});
      continue;
    }
    lesson.checks.push_back({kinship(trial, cut), before[i], after[i], explains(before[i], trial),
                             explains(after[i], trial),
                             explains_frequency(after[i], trial, cut, kSameLine)});
    confirmed = confirmed && lesson.checks.back().explained_before &&
                explains_frequency(before[i], trial, cut, options.recommend.speed_margin);
    ++i;
  }
  add_findings(
      lesson.model.findings,
      direction_findings(model, cut, trials, before, lesson.coefficient_factor.value, progress));

  Structure updated{
      .model = lesson.model, .findings = doubts_of(lesson, cut, trials), .trials = tapped.trials};
  add_findings(updated.findings, record_findings(tapped.trials, cut));
  add_findings(updated.findings, tapped.findings);
  AdviceOptions sparse = options;
  sparse.lobes.speeds = sparser(speeds, model, cut);
  Advice advice = advise(updated, lesson.cut, sparse, progress);
  const std::vector<RecommendedCut> doubted = advice.best;

  // The belief starts from wider doubts than the tap's own advice allows for. Until the cuts have
  // narrowed them, cuts that only agree with that advice are no reason to take less.
  if (confirmed) {
    updated.model = tapped.model;
    updated.fitted_frfs = tapped.fitted_frfs;
    if (Advice own = advise(updated, cut, options, progress); best_rate(own) > best_rate(advice)) {
      advice = std::move(own);
      lesson.model = tapped.model;
      lesson.cut = cut;
      lesson.tap_stands = true;
    }
  }
  lesson.chart = std::move(advice.chart);
  lesson.best = std::move(advice.best);
  // Its mend is what has just been done, and an unexplained trial has a finding of its own.
  std::erase_if(lesson.chart.findings,
                [](const Finding& finding) { return finding.code == "trial_chattered"; });
  const auto [slowest, fastest] =
      std::ranges::minmax_element(lesson.chart.points, {}, &LobePoint::rev_per_s);
  const SpeedRange allowed = allowed_speeds(cut);
  lesson.next = propose_next_cut(model, cut, belief, doubted,
                                 {std::max(slowest->rev_per_s, allowed.low_rev_per_s),
                                  std::min(fastest->rev_per_s, allowed.high_rev_per_s)},
                                 progress);
  return lesson;
}

}  // namespace taplobe
