#include "fitting/hidden_advice.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "fitting/fit_taps.h"
#include "fitting/hidden_modes.h"

namespace taplobe {
namespace {

bool lies_high(const std::vector<Mode>& seen, const Band& band, double hidden_hz) {
  const auto is_lower = [&](const Mode& mode) {
    return mode.residual || mode.frequency_hz < hidden_hz;
  };
  return hidden_hz > band.high_hz ||
         (hidden_hz >= band.low_hz && std::ranges::all_of(seen, is_lower));
}

Findings hidden_beside(const Model& model, const FittedCurve& curve) {
  const Frf& frf = curve.measured;
  const auto trough_of = [&](const Mode& mode) {
    return mode.body == frf.body ? direction_factor(mode, frf.axes) * trough_depth(mode) : 0;
  };
  // The fitted curve's own trough may be that of a residual term.
  double seen = 0;
  for (const Mode& mode : model.modes) {
    seen = std::max(seen, mode.residual ? 0 : trough_of(mode));
  }
  Findings findings;
  for (const bool high : {false, true}) {
    const auto ratio_of = [&](const Mode& mode) {
      return lies_high(model.modes, frf.band, mode.frequency_hz) == high && seen > 0
                 ? trough_of(mode) / seen
                 : 0;
    };
    const Mode worst = std::ranges::max(model.hidden, {}, ratio_of);
    if (const double ratio = ratio_of(worst); ratio > 1) {
      // The frame's modes are of no account in most cuts, unless the lines do show a soft one.
      const bool frame = worst.frequency_hz < kHighestFrameHz && !high;
      const bool grave = ratio > 1 / kSwallowedShare &&
                         (!frame || worst.stiffness_n_per_m < 0.99 * kSoftestFrameNPerM);
      findings.push_back(
          hidden_mode_finding(
              grave ? Severity::caution : Severity::note, model.modes, frf.band, worst.frequency_hz,
              fmt::format("that would allow only {:.0f}% of the depth that the modes seen do.{}",
                          100 / ratio,
                          frame ? " That matters in turning and in slow milling." : ""))
              .about(frf.name));
    }
  }
  return findings;
}

}  // namespace

std::string hidden_mode_mend(const std::vector<Mode>& seen, const Band& band, double hidden_hz) {
  if (lies_high(seen, band, hidden_hz)) {
    // A half sine of length T has most of its force below 1 / T.
    const double reach_hz = 2 * std::min(hidden_hz, band.high_hz);
    return fmt::format(
        "Use a harder tip or a lighter hammer, for a blow of {:.2g} ms or less, and a sample rate "
        "of at least {:.0f} kHz.",
        1e3 / reach_hz, std::ceil(2.56 * reach_hz / 1e3));
  }
  return "Add some firm hits with a soft (rubber) tip or a heavier hammer, and record at least 1 s "
         "of each.";
}

Finding hidden_mode_finding(Severity severity, const std::vector<Mode>& seen, const Band& band,
                            double hidden_hz, const std::string& harm) {
  const bool above = hidden_hz > band.high_hz;
  const bool below = hidden_hz < band.low_hz;
  const std::string where = above   ? fmt::format("above {:.0f} Hz", band.high_hz)
                            : below ? fmt::format("below {:.0f} Hz", band.low_hz)
                                    : fmt::format("in the noise near {:.0f} Hz", hidden_hz);
  return {.severity = severity,
          .code = above   ? "mode_above_band"
                  : below ? "mode_below_band"
                          : "mode_in_noise",
          .text = fmt::format("The measurement cannot rule out a mode {} {}", where, harm),
          .mend = hidden_mode_mend(seen, band, hidden_hz)};
}

Findings hidden_mode_findings(const Fit& fit) {
  Findings findings;
  for (const FittedCurve& curve : fit.curves) {
    if (curve.measured.axes.is_driving_point() && !fit.model.hidden.empty()) {
      add_findings(findings, hidden_beside(fit.model, curve));
    }
  }
  return findings;
}

Findings hidden_mode_findings(const Measurement& so_far) {
  if (so_far.frfs.empty() || !so_far.frfs.front().axes.is_driving_point()) {
    return {};
  }
  try {
    const Fit fit = fit_taps({&so_far.frfs.front(), 1}, {.excitation = so_far.excitation});
    Findings findings = fit.model.trust == Trust::poor ? Findings() : hidden_mode_findings(fit);
    for (Finding& finding : findings) {
      finding.severity = Severity::caution;
      finding.subject.clear();
    }
    return findings;
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace taplobe
