#include "acquisition/impact/hit_doubts.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "acquisition/review/usable_band.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

template <typename Measure>
double median_over(std::span<const Blow* const> blows, const Measure& measure) {
  std::vector<double> values;
  for (const Blow* blow : blows) {
    values.push_back(measure(*blow));
  }
  return statistics::median(std::move(values));
}

std::optional<Finding> hits_differ(std::span<const Agreement> agreements) {
  double spread = 0;
  for (const Agreement& agreement : agreements) {
    spread += agreement.distance * agreement.distance;
  }
  spread = std::sqrt(spread / std::max(1.0, static_cast<double>(agreements.size()) - 1));
  if (spread <= 0.12) {
    return std::nullopt;
  }
  return Finding::doubt(
      spread, "hits_differ",
      fmt::format("the hits differ from each other by {:.0f}%, so their average is doubtful.",
                  100 * spread),
      "Strike the same spot in the same direction, and check that the pickup and the tool "
      "are tight.");
}

/// Friction in a joint damps a large vibration more than a small one, and chatter grows from a
/// small one. The main peak's height is regressed on the logarithm of the blow, and followed down
/// to a quarter of the usual blow.
std::optional<Finding> damping_grows(std::span<const Agreement> agreements) {
  constexpr double kSmallVibration = 0.25;
  constexpr double kByChance = 0.02;
  constexpr double kNegligible = 0.05;
  std::vector<double> blow;
  std::vector<double> height;
  for (const Agreement& agreement : agreements) {
    if (agreement.force_at_peak > 0) {
      blow.push_back(std::log(agreement.force_at_peak));
      height.push_back(agreement.sharpening);
    }
  }
  const double blow_sigma = statistics::deviation(blow);
  const double height_sigma = statistics::deviation(height);
  if (blow.size() < 3 || blow_sigma * height_sigma == 0) {
    return std::nullopt;
  }
  const auto count = static_cast<double>(blow.size());
  const double mean_blow = statistics::mean(blow);
  double correlation = 0;
  for (std::size_t i = 0; i < blow.size(); ++i) {
    correlation += (blow[i] - mean_blow) * height[i] / (count * blow_sigma * height_sigma);
  }
  const double exponent = -correlation * height_sigma / blow_sigma;
  const double loss = 1 - std::pow(kSmallVibration, exponent);
  // Unrelated values are as well correlated with a chance of under (1 - r^2)^((n - 2) / 2).
  const double chance = std::pow(std::max(0.0, 1 - correlation * correlation), count / 2 - 1);
  if (loss < kNegligible || chance > kByChance) {
    return std::nullopt;
  }
  return Finding::doubt(
      loss, "damping_nonlinear",
      fmt::format("the damping grows with the blow, by {:.0f}% for twice the force, as in a joint "
                  "that slips. Chatter starts from a small vibration, which may have {:.0f}% less.",
                  100 * (std::exp2(exponent) - 1), 100 * loss),
      "Check that the tool and its holder are tight, and tap as lightly as the noise allows.");
}

std::optional<Finding> bounces_kept(std::span<const Blow* const> blows) {
  const auto count =
      std::ranges::count_if(blows, [](const Blow* blow) { return blow->bounce.has_value(); });
  if (count == 0) {
    return std::nullopt;
  }
  return Finding::note(
      "double_hit",
      fmt::format("{} of {} hits {} more than one pulse, as is usual on a slender cutter. The "
                  "whole force was measured, and the lines that it leaves weak count for less.",
                  count, blows.size(), count == 1 ? "has" : "have"));
}

std::optional<Finding> hits_too_close(std::span<const Blow* const> blows) {
  const double inherited = median_over(blows, [](const Blow& blow) {
    return blow.ending == RecordEnd::next_hit ? blow.ringing_left : 0;
  });
  if (inherited <= 0.03) {
    return std::nullopt;
  }
  return Finding::doubt(inherited, "hits_too_close",
                        fmt::format("{:.0f}% of the ringing was left when the next hit came, and "
                                    "the sharpest peak may be wrong by as much.",
                                    100 * inherited),
                        "Wait longer between hits.");
}

std::optional<Finding> record_too_short(std::span<const Blow* const> blows, const HitFrame& frame) {
  const double length_s = static_cast<double>(frame.size) / frame.rate_hz;
  const double left = median_over(blows, [](const Blow& blow) { return blow.ringing_left; });
  if (left * std::exp(-frame.decay_per_s * length_s) > 0.02) {
    return Finding::stop("record_too_short",
                         "the structure still rings when the record ends, and the window does not "
                         "hide it, so the peaks read too low and the depths too deep.",
                         "Use a longer record.");
  }
  if (left > 0.5) {
    return Finding::caution("record_too_short",
                            fmt::format("the record of {:.3g} s holds only the start of the "
                                        "ring-down, so the damping is uncertain.",
                                        length_s),
                            "Record for several times as long after each hit.");
  }
  return std::nullopt;
}

/// Names the strongest tone that is not mains hum, if its line would have rivalled the peak.
std::optional<Finding> steady_line(const Blow& blow, const HitFrame& frame, const Frf& average) {
  const std::vector<Baseline::Tone>& tones = blow.pickup_baselines.front().tones();
  if (tones.empty() || !blow.died_out()) {
    return std::nullopt;
  }
  const std::vector<Complex> force = spectra_of(blow, frame).force;
  const auto hz_of = [&](const Baseline::Tone& tone) {
    return tone.rad_per_sample * frame.rate_hz / kTwoPi;
  };
  const auto m_per_n = [&](const Baseline::Tone& tone, double amplitude) {
    const std::size_t line = samples_in(hz_of(tone), 1 / frame.frequency_hz(1));
    return line >= force.size() || is_mains(hz_of(tone), 0.5) || hz_of(tone) > average.band.high_hz
               ? 0
               : amplitude * static_cast<double>(frame.size) / 2 / std::abs(force[line]) /
                     std::pow(kTwoPi * hz_of(tone), derivative_order(average.measured_as));
  };
  const auto whole = [&](const Baseline::Tone& tone) {
    return m_per_n(tone, std::abs(tone.amplitude) + tone.doubt);
  };
  const Baseline::Tone worst = std::ranges::max(tones, {}, whole);
  const double peak = std::abs(average.compliance[peak_line(average)]);
  if (whole(worst) < peak / 2) {
    return std::nullopt;
  }
  if (m_per_n(worst, worst.doubt) < peak / 2) {
    return Finding::note("steady_line",
                         fmt::format("a steady vibration at {:.1f} Hz, as from a pump or a fan, "
                                     "was taken out or given no weight.",
                                     hz_of(worst)));
  }
  return Finding::caution("steady_line",
                          fmt::format("a vibration at {:.1f} Hz, as from a pump or a fan, is too "
                                      "unsteady to take out. The lines near it count for less.",
                                      hz_of(worst)),
                          "Switch off whatever runs at that frequency, or hit harder.");
}

}  // namespace

Findings doubts_about_hits(std::span<const Blow* const> blows,
                           std::span<const Agreement> agreements, const HitFrame& frame,
                           const Frf& average) {
  Findings findings;
  for (const std::optional<Finding>& doubt :
       {hits_differ(agreements), damping_grows(agreements), bounces_kept(blows),
        hits_too_close(blows), record_too_short(blows, frame),
        steady_line(*blows.front(), frame, average)}) {
    if (doubt) {
      findings.push_back(doubt->about(average.name));
    }
  }
  return findings;
}

}  // namespace taplobe
