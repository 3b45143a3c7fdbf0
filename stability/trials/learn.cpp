#include "stability/trials/learn.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stability/advice/advice.h"
#include "stability/cut/limit.h"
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
    if (milling != nullptr && trials[i].radial_depth_m > 1.001 * milling->diameter_m) {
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
std::vector<double> covariance_of(const Belief& belief) {
  const Departure& centre = belief.estimate();
  const std::size_t size = centre.modes.size();
  std::vector<double> covariance(size * size);
  std::vector<double> off(size);
  for (const Departure& machine : belief.machines()) {
    for (std::size_t i = 0; i < size; ++i) {
      const bool stiffness = i % kPerMode == 2;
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

Model updated_model(const Model& tapped, const Belief& belief) {
  Model model = tapped;
  model.modes = changed(tapped, belief.estimate().modes).modes;
  model.covariance = covariance_of(belief);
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

/// The limit at each trial's speed and radial depth, by the same solver as the lobes.
std::vector<std::optional<Limit>> limits_at(const Model& model, const Cut& cut,
                                            std::span<const TrialCut> trials,
                                            const Progress& progress) {
  std::map<std::optional<double>, std::vector<std::size_t>> by_radial_depth;
  for (std::size_t i = 0; i < trials.size(); ++i) {
    by_radial_depth[trials[i].radial_depth_m].push_back(i);
  }
  std::vector<std::optional<Limit>> limits(trials.size());
  for (const auto& [radial_depth_m, members] : by_radial_depth) {
    std::vector<double> speeds;
    double deepest_m = max_depth_m(cut);
    for (const std::size_t i : members) {
      speeds.push_back(trials[i].rev_per_s);
      deepest_m = std::max(deepest_m, 1.5 * trials[i].depth_m);
    }
    std::ranges::sort(speeds);
    speeds.erase(std::ranges::unique(speeds).begin(), speeds.end());
    const std::vector<LobePoint> points =
        lobe_points({model}, with_max_depth(cut_of(trials[members.front()], cut), deepest_m),
                    speeds, {.band = false}, progress);
    for (const std::size_t i : members) {
      limits[i] = std::ranges::find(points, trials[i].rev_per_s, &LobePoint::rev_per_s)->limit;
    }
  }
  return limits;
}

bool explains(const std::optional<Limit>& limit, const TrialCut& trial) {
  constexpr double kToss = 1.05;
  return trial.chatter ? limit && trial.depth_m * kToss >= limit->depth_m
                       : !limit || trial.depth_m <= limit->depth_m * kToss;
}

bool explains_frequency(const std::optional<Limit>& limit, const TrialCut& trial, const Cut& cut) {
  constexpr double kNear = 0.03;
  if (!limit || !trial.chatter_hz) {
    return true;
  }
  const double tooth_hz = edge_count(cut) * trial.rev_per_s;
  const double off_hz = std::abs(*trial.chatter_hz - limit->chatter_hz);
  const bool sideband = std::holds_alternative<MillingCut>(cut) && off_hz < 3.5 * tooth_hz &&
                        family_distance_hz(*trial.chatter_hz, limit->chatter_hz, tooth_hz) <
                            kNear / 3 * limit->chatter_hz;
  return sideband || off_hz < kNear * limit->chatter_hz;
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

}  // namespace

Lesson learn_from_trials(const Structure& tapped, const Cut& cut, const SpeedChoice& speeds,
                         const Progress& progress) {
  const Model model = tip_structure(tapped, cut).model;
  const std::span<const TrialCut> trials = tapped.trials;
  require_learnable(model, cut, trials);
  const Belief belief(model, cut, trials, progress);
  Lesson lesson{.model = updated_model(model, belief), .cut = updated_cut(cut, belief)};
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

  const auto before = limits_at(model, cut, trials, progress);
  const auto after = limits_at(lesson.model, lesson.cut, trials, progress);
  for (std::size_t i = 0; i < trials.size(); ++i) {
    lesson.checks.push_back({before[i], after[i], explains(before[i], trials[i]),
                             explains(after[i], trials[i]),
                             explains_frequency(after[i], trials[i], cut)});
  }

  Structure updated{
      .model = lesson.model, .findings = doubts_of(lesson, cut, trials), .trials = tapped.trials};
  add_findings(updated.findings, tapped.findings);
  Advice advice =
      advise(updated, lesson.cut,
             {{.speeds = speeds, .sweep = model.trust == Trust::poor}, {.count = 3}}, progress);
  lesson.chart = std::move(advice.chart);
  lesson.best = std::move(advice.best);
  // Its mend is what has just been done, and an unexplained trial has a finding of its own.
  std::erase_if(lesson.chart.findings,
                [](const Finding& finding) { return finding.code == "trial_chattered"; });
  const auto [slowest, fastest] =
      std::ranges::minmax_element(lesson.chart.points, {}, &LobePoint::rev_per_s);
  const SpeedRange allowed = allowed_speeds(cut);
  lesson.next = propose_next_cut(model, cut, belief, lesson.best,
                                 {std::max(slowest->rev_per_s, allowed.low_rev_per_s),
                                  std::min(fastest->rev_per_s, allowed.high_rev_per_s)},
                                 progress);
  return lesson;
}

}  // namespace taplobe
