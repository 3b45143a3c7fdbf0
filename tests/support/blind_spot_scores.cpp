#include "tests/support/blind_spot_scores.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "fitting/fit_taps.h"

namespace taplobe::test {
namespace {

std::vector<double> true_depths_m(const BeamMachine& machine, const std::vector<double>& rev_per_s,
                                  Method method) {
  std::vector<double> depths_m;
  for (const LobePoint& point :
       lobe_points({machine.at_tip()}, machine.cut, rev_per_s, {.method = method, .band = false})) {
    depths_m.push_back(point.depth_m());
  }
  return depths_m;
}

/// Speed times depth, in m/s.
double best_true_rate(const BeamMachine& machine, Method method) {
  constexpr std::ptrdiff_t kStepsInMargin = 5;
  const RecommendOptions margins;
  const CutLimits& limits = limits_of(machine.cut);
  const double ratio = std::pow(1 + margins.speed_margin, 1.0 / kStepsInMargin);
  std::vector<double> speeds{*limits.max_rev_per_s * (1 + margins.speed_margin)};
  while (speeds.back() > *limits.min_rev_per_s * (1 - margins.speed_margin)) {
    speeds.push_back(speeds.back() / ratio);
  }
  const std::vector<double> depths_m = true_depths_m(machine, speeds, method);
  double best = 0;
  for (auto at = depths_m.begin() + kStepsInMargin; at + kStepsInMargin < depths_m.end(); ++at) {
    const double least_m = *std::min_element(at - kStepsInMargin, at + kStepsInMargin + 1);
    best = std::max(best, speeds[static_cast<std::size_t>(at - depths_m.begin())] *
                              std::min(least_m, max_depth_m(machine.cut)));
  }
  return best * (1 - margins.depth_margin);
}

}  // namespace

Structure tapped_structure(const std::vector<Measurement>& measurements) {
  Structure structure;
  std::vector<Frf> frfs;
  for (const Measurement& measurement : measurements) {
    std::ranges::copy(measurement.frfs, std::back_inserter(frfs));
    add_findings(structure.findings, measurement.findings);
  }
  Fit fit = fit_taps(frfs, {.excitation = Excitation::hammer});
  add_findings(structure.findings, fit.findings);
  structure.model = std::move(fit.model);
  for (FittedCurve& curve : fit.curves) {
    structure.fitted_frfs.push_back(std::move(curve.measured));
  }
  return structure;
}

BlindSpotScore blind_spot_score(std::uint64_t seed, Method method) {
  constexpr int kSpeeds = 150;
  Draw draw(seed);
  const FlawedTest test = random_flawed_test(draw);
  const auto* milling = std::get_if<MillingCut>(&test.stated_cut);
  BlindSpotScore score{
      milling != nullptr ? fmt::format("{:.1f} mm cutter", 1e3 * milling->diameter_m) : "lathe",
      test.flaws};
  const CutLimits& limits = limits_of(test.stated_cut);
  const SpeedChoice speeds{.range = SpeedRange{*limits.min_rev_per_s, *limits.max_rev_per_s},
                           .count = kSpeeds};
  Advice advice;
  try {
    advice = advise(tapped_structure(measured_taps(test.machine.modes, test.conditions, draw)),
                    test.stated_cut, {{.speeds = speeds, .method = method, .sweep = false}});
  } catch (const InputError& refusal) {
    const std::string reason = refusal.what();
    score.said = reason.substr(0, reason.find('\n'));
    return score;
  }
  for (const Finding& finding : advice.findings()) {
    if (finding.severity != Severity::note) {
      score.said += fmt::format("{} {}. ", to_string(finding.severity), finding.code);
    }
  }
  score.reliable = advice.reliable();
  if (!score.reliable || advice.best.empty()) {
    return score;
  }
  for (const RecommendedCut& cut : advice.best) {
    score.depth_over_limit =
        std::max(score.depth_over_limit,
                 cut.depth_m / true_depths_m(test.machine, {cut.rev_per_s}, method).front());
  }
  score.rate_over_best = advice.best.front().rev_per_s * advice.best.front().depth_m /
                         best_true_rate(test.machine, method);
  return score;
}

}  // namespace taplobe::test
