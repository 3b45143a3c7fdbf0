#include "stability/remedies/overhang/overhang_study.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include <fmt/core.h>

#include "base/parallel.h"
#include "base/text.h"
#include "fitting/coupling/predicted.h"
#include "fitting/coupling/putting_on/predict.h"
#include "fitting/coupling/putting_on/tip_modes.h"
#include "stability/advice/best_cut.h"
#include "stability/frequency_domain/compliance.h"

namespace taplobe {
namespace {

using coupling::Assembly;
using coupling::Segment;

constexpr double kLeastShankM = 0.5e-3;
constexpr double kSameOverhangM = 0.05e-3;

const Segment& shank_of(const Assembly& assembly) {
  const Segment& shank = assembly.segments[coupling::cutter_segments(assembly) - 1];
  if (shank.flutes || shank.top_diameter_m() != shank.diameter_m) {
    throw InputError(fmt::format(
        "{}: the last segment of the cutter is fluted or a cone, so it cannot slide in the holder. "
        "Add the plain shank as a segment of its own.",
        assembly.name));
  }
  return shank;
}

double least_overhang_m(const Assembly& assembly) {
  return coupling::overhang_m(assembly) - shank_of(assembly).length_m + kLeastShankM;
}

OverhangPoint point_for(const Model& predicted, const Model& beside, const Cut& cut,
                        const LobesOptions& options, const Progress& progress) {
  BestCut safe = best_cut({combined(predicted, beside)}, cut, options, progress);
  const BestCut expected =
      best_cut({combined(taken_as_tapped({predicted}).model, beside)}, cut, options, progress);
  // A pocket's middle may shake too hard where its flank does not, and a tap allows the flank too.
  return {
      .resonance_hz = std::ranges::max(predicted.modes, {}, coupling::peak_m_per_n).frequency_hz,
      .expected = std::ranges::max(expected.cut, safe.cut, {}, swept_m_per_s),
      .safe = safe.cut,
      .findings = std::move(safe.findings)};
}

std::size_t best_point(const OverhangStudy& study) {
  constexpr double kWorthAChange = 1.03;
  std::size_t best = study.present;
  const std::size_t end =
      has_code(study.points[best].findings, "joint_unknown") ? best : study.points.size();
  for (std::size_t i = 0; i < end; ++i) {
    if (!has_stop(study.points[i].findings) &&
        swept_m_per_s(study.points[i].expected) >
            kWorthAChange * swept_m_per_s(study.points[best].expected)) {
      best = i;
    }
  }
  return best;
}

Findings study_findings(const OverhangStudy& study) {
  Findings findings = study.points[study.present].findings;
  for (const Finding& finding : study.points[study.best].findings) {
    if (!has_code(findings, finding.code)) {
      findings.push_back(finding);
    }
  }
  for (Finding& finding : findings) {
    if (finding.code == kPredicted) {  // The tool itself may well have been tapped.
      finding.text =
          "The modes at every overhang are predicted. The safe depths allow for the doubts of the "
          "measurement, the geometry and the joint.";
      finding.mend = "Tap the tool at the overhang that you choose, for deeper cuts.";
    }
  }
  std::vector<std::string> lengths;
  const Finding* first = nullptr;
  for (const OverhangPoint& point : study.points) {
    if (has_stop(point.findings)) {
      lengths.push_back(fmt::format("{:.4g}", 1e3 * point.overhang_m));
      first = first != nullptr ? first : &point.findings.front();
    }
  }
  if (first != nullptr && !has_stop(findings)) {
    findings.push_back(Finding::caution(
        "overhangs_left_out",
        fmt::format("No cut is given at {} mm. {}", word_list(lengths, "and"), first->statement()),
        first->mend));
  }
  return findings;
}

}  // namespace

Structure taken_as_tapped(Structure structure) {
  structure.model.covariance.clear();
  for (Mode& mode : structure.model.modes) {
    mode.sigma.reset();
  }
  for (Findings* findings : {&structure.findings, &structure.model.findings}) {
    for (Finding& finding : *findings) {
      finding.allowance = finding.code == kPredicted ? 0 : finding.allowance;
    }
  }
  return structure;
}

Assembly with_overhang(Assembly assembly, double overhang_m) {
  constexpr double kMostDiameters = 30;
  const double least_m = std::min(least_overhang_m(assembly), coupling::overhang_m(assembly));
  const double most_m = std::max(least_m + kMostDiameters * shank_of(assembly).diameter_m,
                                 coupling::overhang_m(assembly));
  if (!(overhang_m > least_m - 1e-9 && overhang_m <= most_m)) {
    throw InputError(fmt::format(
        "{} cannot stick out by {:g} mm. Its flutes and its shank allow {:.4g} to {:.4g} mm.",
        assembly.name, 1e3 * overhang_m, 1e3 * least_m, 1e3 * most_m));
  }
  const double more_m = overhang_m - coupling::overhang_m(assembly);
  Segment& shank = assembly.segments[coupling::cutter_segments(assembly) - 1];
  shank.length_m += more_m;
  if (shank.length_sigma_m) {
    shank.length_sigma_m = std::min(*shank.length_sigma_m, shank.length_m / 2);
  }
  return assembly;
}

std::vector<double> usual_overhangs_m(const Assembly& assembly) {
  constexpr int kStepsEachWay = 6;
  const double step_m =
      std::max(0.5, std::round(2e3 * shank_of(assembly).diameter_m / kStepsEachWay)) * 1e-3;
  std::vector<double> overhangs_m;
  for (int step = -kStepsEachWay; step <= kStepsEachWay; ++step) {
    const double overhang_m = coupling::overhang_m(assembly) + step * step_m;
    if (overhang_m >= least_overhang_m(assembly)) {
      overhangs_m.push_back(overhang_m);
    }
  }
  return overhangs_m;
}

OverhangStudy study_overhang(const coupling::SpindleFit& fit, const Assembly& assembly,
                             const Model& beside, std::vector<double> overhangs_m, const Cut& cut,
                             const LobesOptions& options, const Progress& progress) {
  const double present_m = coupling::overhang_m(assembly);
  std::erase_if(overhangs_m,
                [&](double one_m) { return std::abs(one_m - present_m) < kSameOverhangM; });
  overhangs_m.push_back(present_m);
  std::ranges::sort(overhangs_m);
  std::vector<Assembly> tools;
  for (const double overhang_m : overhangs_m) {
    tools.push_back(with_overhang(assembly, overhang_m));
  }
  // The lengths are compared over one range of speeds.
  LobesOptions same_speeds = options;
  same_speeds.speeds = {choose_speeds(
      options.speeds, model_compliance(combined(coupling::predict(fit, assembly), beside)), cut)};
  if (options.speeds.listed_rev_per_s.empty()) {
    const std::vector<double> speeds = std::move(same_speeds.speeds.listed_rev_per_s);
    same_speeds.speeds = {.range = SpeedRange{std::ranges::min(speeds), std::ranges::max(speeds)},
                          .count = options.speeds.count};
  }

  OverhangStudy study{.points = std::vector<OverhangPoint>(tools.size()),
                      .present = static_cast<std::size_t>(
                          std::ranges::find(overhangs_m, present_m) - overhangs_m.begin())};
  std::atomic<int> done = 0;
  parallel_for(tools.size(), [&](std::size_t i) {
    progress.advance("Trying each overhang", done++ / static_cast<double>(tools.size()));
    study.points[i] =
        point_for(coupling::predict(fit, tools[i]), beside, cut, same_speeds, progress.silent());
    study.points[i].overhang_m = overhangs_m[i];
  });
  study.best = best_point(study);
  study.findings = study_findings(study);
  return study;
}

}  // namespace taplobe
