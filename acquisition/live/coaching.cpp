#include "acquisition/live/coaching.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "acquisition/review/frf_quality.h"
#include "acquisition/review/usable_band.h"
#include "base/statistics.h"
#include "base/text.h"

namespace taplobe {
namespace {

void advise_on_range(const Channel& channel, Findings& advice) {
  if (!channel.clip_level) {
    return;
  }
  const auto [lowest, highest] = std::ranges::minmax(channel.samples);
  const double used = std::max(-lowest, highest) / *channel.clip_level;
  const statistics::Noise quiet =
      statistics::robust_noise(std::span(channel.samples).last(channel.samples.size() / 4));
  const double peak = std::max(highest - quiet.centre, quiet.centre - lowest);
  if (used > 0.8) {
    advice.push_back(
        Finding::note("input_near_full",
                      fmt::format("this input reached {:.0f}% of its range.", 100 * used),
                      "Hit a little more softly, or choose a wider range.")
            .about(in_quotes(channel.name)));
  } else if (used < 0.05 && peak < 200 * quiet.sigma) {
    advice.push_back(
        Finding::note(
            "input_faint",
            fmt::format("this input used only {:.1f}% of its range and is noisy.", 100 * used),
            "Choose a narrower range, or hit harder if the other input has room for that.")
            .about(in_quotes(channel.name)));
  }
}

/// A hard tip spreads the blow over frequencies where nothing matters, and overloads the pickup
/// there first. Too soft a tip is among the doubts about the compliance.
void advise_on_tip(const Measurement& measurement, Findings& advice) {
  const Frf& frf = measurement.frfs.front();
  const double strong = 0.05 * std::abs(frf.compliance[peak_line(frf)]);
  double needed_hz = 0;
  double reached_hz = 0;
  for (const std::size_t k : sound_lines(frf)) {
    needed_hz = std::abs(frf.compliance[k]) > strong ? frf.frequency_hz[k] : needed_hz;
    reached_hz = measurement.force_level[k] > 0.3 ? frf.frequency_hz[k] : reached_hz;
  }
  if (reached_hz > 8 * needed_hz) {
    advice.push_back(Finding::note(
        "tip_too_hard",
        fmt::format(
            "The blow reaches {:.0f} Hz, but the structure is flexible only below {:.0f} Hz.",
            reached_hz, needed_hz),
        "A softer tip would give a cleaner result."));
  }
}

}  // namespace

Findings coaching_on(const Blow& blow, const Measurement& measurement, const FrfOptions& options) {
  Findings advice;
  advise_on_range(blow.hit.record.channels[blow.layout.force], advice);
  advise_on_range(blow.hit.record.channels[blow.layout.pickups.front().channel], advice);
  if (!options.is_structure) {
    return advice;
  }
  // These are of the set-up, which the operator can change now. The others need all the hits.
  constexpr std::array kOfTheSetUp{"aliasing", "mounting_resonance", "mode_above_band",
                                   "steady_line"};
  for (const Finding& finding : measurement.findings) {
    if (finding.severity != Severity::note && std::ranges::count(kOfTheSetUp, finding.code) > 0) {
      advice.push_back(finding);
    }
  }
  if (has_code(advice, "aliasing")) {
    return advice;
  }
  add_findings(advice, doubts_about(measurement.frfs.front(), Excitation::hammer));
  if (!has_code(advice, "mode_above_band")) {
    advise_on_tip(measurement, advice);
  }
  return advice;
}

}  // namespace taplobe
