#include "fitting/coupling/putting_on/predict.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "base/statistics.h"
#include "base/text.h"
#include "fitting/coupling/beams/transfer.h"
#include "fitting/coupling/putting_on/drawn_tools.h"
#include "fitting/coupling/putting_on/mode_doubt.h"
#include "fitting/hidden_modes.h"
#include "fitting/uncertainty.h"

namespace taplobe::coupling {
namespace {

/// What the taps could not rule out within their band, carried to the new tip as by a lever; and
/// the tool's high modes, whose damping is least sure.
std::vector<Mode> unseen_modes(const MeasuredSpindle& measured, const TipModes& predicted,
                               double length_ratio) {
  constexpr double kKeptDamping = 0.5;
  std::vector<Mode> hidden;
  for (const Mode& mode : measured.hidden) {
    if (mode.frequency_hz <= measured.band.high_hz) {
      const double lever = mode.frequency_hz > kHighestFrameHz ? std::max(1.0, length_ratio) : 1;
      hidden.push_back(
          {mode.frequency_hz, mode.damping_ratio, mode.stiffness_n_per_m / (lever * lever)});
    }
  }
  for (const Mode& mode : predicted.above) {
    hidden.push_back(
        {mode.frequency_hz, kKeptDamping * mode.damping_ratio, mode.stiffness_n_per_m});
  }
  return hidden;
}

/// An unknown joint counts as one piece, which leaves the cutter's high modes with the damping of
/// solid carbide: far less than any real grip gives. So the poles above the band get what they have
/// in the median of the drawn tools.
TipPoles with_usual_high_damping(TipPoles tip, std::span<const TipPoles> drawn, const Band& band) {
  const std::vector<Mode> own = plain_modes(tip);
  std::vector<std::vector<double>> ratios(own.size());
  for (const TipPoles& tool : drawn) {
    for (std::size_t i = 0; const Mode& mode : counterparts(own, plain_modes(tool))) {
      ratios[i++].push_back(mode.damping_ratio);
    }
  }
  for (std::size_t i = 0; i < own.size(); ++i) {
    if (Complex& eigenvalue = tip.poles[i].eigenvalue; own[i].frequency_hz > band.high_hz) {
      eigenvalue.imag(
          std::max(eigenvalue.imag(), 2 * statistics::median(ratios[i]) * eigenvalue.real()));
    }
  }
  return tip;
}

/// A cutter that is drawn without its holder would be taken for a far shorter tool.
Findings plane_findings(const Assembly& tapped, const Assembly& assembly) {
  for (const auto& [bare, whole] : {std::pair(&assembly, &tapped), std::pair(&tapped, &assembly)}) {
    if (ends_in_shank(*bare) && ends_in_holder(*whole)) {
      return {Finding::stop(
          "planes_differ",
          fmt::format(
              "{} ends in a shank of {:.3g} mm, and {} in a holder or a flange of {:.3g} mm, "
              "so the two do not end at the same plane.",
              bare->name, 1e3 * bare->segments.back().top_diameter_m(), whole->name,
              1e3 * whole->segments.back().top_diameter_m()),
          fmt::format("Add the holder to {}. If its shank really is held at that plane, state a "
                      "joint in its last segment, or write joint = \"none\" there.",
                      bare->name))};
    }
  }
  return {};
}

Findings joint_findings(const Assembly& tapped, const Mounting& mounting) {
  Findings findings;
  std::vector<std::string> heights;
  double height_m = 0;
  for (const Segment& segment : mounting.assembly.segments) {
    height_m += segment.length_m;
    if (segment.joint && segment.joint->unknown) {
      heights.push_back(fmt::format("{:.4g}", 1e3 * height_m));
    }
  }
  if (!heights.empty()) {
    findings.push_back(Finding::caution(
        "joint_unknown",
        fmt::format("Nothing is known of the joint {} mm above the tip. The modes are those of a "
                    "tight one, and the real ones are lower. The safe depths hold from a shrink "
                    "fit to a soft collet, which leaves little of the pockets.",
                    word_list(heights, "and")),
        "Tap one tool in this kind of holder, and learn the joint from it."));
  }
  if (mounting.grip_shared) {
    findings.push_back(Finding::note(
        "grip_shared",
        fmt::format("{} has the same shank in the same holder as {}, so it is taken to be gripped "
                    "as that was. A joint that only one of them states would be miscounted.",
                    mounting.assembly.name, tapped.name)));
  }
  if (mounting.absorbed_rad_per_nm > 0) {
    findings.push_back(Finding::caution(
        "joint_unknown",
        fmt::format("{} was held by a joint of which nothing is known, so its give and damping "
                    "count as the spindle's. The safe depths allow for that.",
                    tapped.name),
        "Tap an artifact that is one piece with its taper, or a blank with the tool's own shank."));
  }
  return findings;
}

Findings band_findings(const MeasuredSpindle& measured, const TipModes& predicted) {
  const double hz = std::ranges::max(predicted.plain, {}, peak_m_per_n).frequency_hz;
  if (measured.band.contains(hz)) {
    return {};
  }
  const bool above = hz > measured.band.high_hz;
  return {Finding::stop(
      above ? "mode_above_band" : "mode_below_band",
      fmt::format("Along {} the tool's main resonance comes out at {:.0f} Hz, and the spindle was "
                  "measured only from {:.0f} to {:.0f} Hz, so its damping there is unknown.",
                  to_string(measured.direction), hz, measured.band.low_hz, measured.band.high_hz),
      above ? "Tap the tool itself; or, below 12 kHz, the artifact again with a harder tip."
            : "Tap the artifact again with a softer tip, and a longer record.")};
}

/// A safe depth starts from the band's 5th percentile. For a tapped tool the usual margin covers
/// what lies below that; a prediction's band is so wide that this takes it on to the 1st.
double tail_allowance(std::span<const ModeDoubt> doubts) {
  constexpr double kFurtherSigmas = 2.326 - 1.645;
  constexpr double kMost = 0.25;
  const double sigma = std::ranges::max_element(doubts, {}, &ModeDoubt::trough_sigma)->trough_sigma;
  return std::min(kMost, 1 - std::exp(-kFurtherSigmas * sigma));
}

}  // namespace

Model predict(const SpindleFit& fit, const Assembly& assembly) {
  const Mounting mounting = mounting_of(fit.tapped, assembly);
  const std::vector<Slice> slices = slices_of(mounting.assembly);
  const std::vector<std::vector<TipPoles>> drawn = drawn_tools(fit, mounting);
  Model model{.band = fit.directions.front().band};
  model.findings = {Finding::caution(
      std::string(kPredicted),
      fmt::format("This tool was never tapped: its modes are predicted from taps on {}. The safe "
                  "depths allow for the doubts of the measurement, the geometry and the joint.",
                  fit.tapped.name),
      "Tap the tool itself for deeper cuts.")};
  add_findings(model.findings, fit.findings);
  add_findings(model.findings, plane_findings(fit.tapped, assembly));
  add_findings(model.findings, joint_findings(fit.tapped, mounting));

  std::vector<ModeDoubt> doubts;
  for (std::size_t i = 0; i < fit.directions.size(); ++i) {
    const MeasuredSpindle& measured = fit.directions[i];
    const TipPoles tip = tip_poles(measured.spindle, slices, pole_reach_hz(measured.band));
    SpindleResponse response(measured.spindle);
    const TipModes predicted = tip_modes(has_unknown_joint(mounting.assembly)
                                             ? with_usual_high_damping(tip, drawn[i], measured.band)
                                             : tip,
                                         measured.band, [&](double hz) {
                                           const Complex s(0, kTwoPi * hz);
                                           return put_on(transfer(slices, s), response.solve(s)).a;
                                         });
    doubts.push_back(mode_doubt(measured, slices, predicted, drawn[i]));
    const auto add = [&](std::vector<Mode>& all, const std::vector<Mode>& more) {
      for (const Mode& mode : more) {
        all.emplace_back(mode).direction = measured.direction;
      }
    };
    add(model.modes, predicted.modes);
    add(model.hidden,
        unseen_modes(measured, predicted, assembly.length_m() / fit.tapped.length_m()));
    add_findings(model.findings, band_findings(measured, predicted));
    model.measured_directions.push_back(measured.direction);
    model.band = {std::min(model.band.low_hz, measured.band.low_hz),
                  std::max(model.band.high_hz, measured.band.high_hz)};
  }
  set_covariance(model, joint_covariance(doubts));
  model.findings.front().allowance = tail_allowance(doubts);
  return model;
}

}  // namespace taplobe::coupling
