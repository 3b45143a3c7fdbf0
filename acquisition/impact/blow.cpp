#include "acquisition/impact/blow.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "acquisition/impact/ring_down.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

constexpr double kLeastBounce = 0.07;  // Of the peak. A smaller one makes no dip worth naming.
constexpr double kLongestPulseS = 0.05;

/// A force about its baseline, with its peak made positive.
struct Pulse {
  std::vector<double> force;
  std::size_t peak = 0;
  double noise = 0;

  explicit Pulse(std::vector<double> samples) : force(std::move(samples)) {
    const statistics::Noise quiet = statistics::robust_noise(force);
    noise = quiet.sigma;
    const auto size = [&](double value) { return std::abs(value - quiet.centre); };
    peak = static_cast<std::size_t>(std::ranges::max_element(force, {}, size) - force.begin());
    const double sign = force[peak] < quiet.centre ? -1 : 1;
    for (double& value : force) {
      value = sign * (value - quiet.centre);
    }
  }

  double height() const { return force[peak]; }

  /// The unbroken run of samples around the peak that lie above a fraction of it.
  std::size_t width(double fraction) const {
    std::size_t first = peak;
    std::size_t end = peak + 1;
    while (first > 0 && force[first - 1] > fraction * height()) {
      --first;
    }
    while (end < force.size() && force[end] > fraction * height()) {
      ++end;
    }
    return end - first;
  }

  /// The outermost samples that stand out of the noise within `reach` of the peak, or that are a
  /// bounce anywhere.
  Strike extent(std::size_t reach) const {
    Strike strike{peak, peak, peak};
    for (std::size_t i = 0; i < force.size(); ++i) {
      const bool near = i + reach >= peak && i < peak + reach;
      const double least = std::max(6 * noise, (near ? 2e-4 : kLeastBounce) * height());
      if (std::abs(force[i]) > least) {
        strike.first = std::min(strike.first, i);
        strike.last = std::max(strike.last, i);
      }
    }
    return strike;
  }

  /// The greatest other pulse: one parted from the main pulse by a deep valley, and not a crest of
  /// ringing, which has troughs of its own size beside it.
  std::optional<std::size_t> bounce() const {
    const std::size_t reach = 2 * width(0.1) + 4;
    std::optional<std::size_t> found;
    for (const std::ptrdiff_t step : {1, -1}) {
      double valley = height();
      for (std::size_t i = peak; i < force.size(); i += step) {
        valley = std::min(valley, force[i]);
        const double least = found ? force[*found] : std::max(kLeastBounce * height(), 6 * noise);
        if (force[i] <= least || valley > 0.5 * force[i] || force[i] - valley < 9 * noise) {
          continue;
        }
        const auto near = std::span(force).subspan(i - std::min(i, reach));
        if (force[i] > -2 * std::ranges::min(near.first(std::min(near.size(), 2 * reach)))) {
          found = i;
        }
      }
    }
    return found;
  }

  /// A sensor that saturates ahead of some noise leaves a top that is flat, if not exactly so.
  bool is_flat_topped() const {
    return width(0.97) >= 6 && 10 * width(0.97) > 6 * width(0.5) && 2 * width(0.97) > width(0.1);
  }
};

std::span<const double> samples_of(const Blow& blow, std::size_t channel) {
  return blow.hit.record.channels[channel].samples;
}

std::size_t margin_of(const Blow& blow) { return std::max<std::size_t>(blow.width, 12); }

std::string clipping_fault(const Blow& blow, const Pulse& pulse) {
  const auto clipped = [&](std::size_t channel) {
    return is_clipped(samples_of(blow, channel), blow.hit.record.channels[channel].clip_level);
  };
  if (clipped(blow.layout.force) || pulse.is_flat_topped()) {
    return "The force is clipped. Hit more softly, or choose a wider range for the hammer's input.";
  }
  for (const Pickup& pickup : blow.layout.pickups) {
    if (clipped(pickup.channel)) {
      return "The " + to_string(pickup.quantity) +
             " is clipped. Hit more softly, use a softer tip, or choose a wider range for the "
             "pickup's input.";
    }
  }
  return {};
}

std::string force_fault(const Blow& blow, const Pulse& pulse) {
  const Recording& record = blow.hit.record;
  if (std::ranges::any_of(record.gaps, [&](const Gap& gap) {
        return gap.sample + 2 * margin_of(blow) > blow.peak || gap.sample > blow.frame_start;
      })) {
    return "Samples were lost during this hit (a gap in the data). Hit again; if it keeps "
           "happening, check the cable or lower the sample rate.";
  }
  if (pulse.force.front() > std::max(0.03 * pulse.height(), 5 * pulse.noise)) {
    return "The pulse is cut off by the start of the record. Start recording earlier, or set a "
           "pre-trigger.";
  }
  if (blow.samples_after_peak() < std::max<std::size_t>(48, 3 * blow.width)) {
    return cut_short_reason(blow);
  }
  if (std::string fault = clipping_fault(blow, pulse); !fault.empty()) {
    return fault;
  }
  if (blow.bounce && 2 * (blow.force_end - blow.frame_start) > record.length() - blow.frame_start) {
    return double_hit_reason(blow, "too late for the record to hold its ring-down");
  }
  if (static_cast<double>(blow.width) > kLongestPulseS * record.rate_hz) {
    return "This was a push, not a blow. Strike briskly and let the hammer spring back.";
  }
  return {};
}

std::string response_fault(const Blow& blow) {
  const Recording& record = blow.hit.record;
  const std::vector<double> samples = blow.pickup_baselines.front().removed_from(
      samples_of(blow, blow.layout.pickups.front().channel), 0, record.length());
  const std::span<const double> response(samples);
  const std::size_t stretch = std::min(std::max(samples_in(0.01, record.rate_hz), 4 * blow.width),
                                       blow.samples_after_peak() / 3);
  const std::size_t onset = std::max(blow.frame_start, blow.peak - std::min(blow.peak, blow.width));
  const double early = statistics::deviation(response.subspan(onset, stretch));
  const double late = statistics::deviation(response.last(blow.samples_after_peak() / 3));
  const bool has_before = blow.frame_start >= std::max<std::size_t>(stretch, 16);
  const double before =
      has_before ? statistics::deviation(response.first(blow.frame_start).last(stretch)) : 0;
  if (before > 0.04 * early && (before > 3 * late || (!blow.died_out() && before > 0.5 * late))) {
    return "The structure was still ringing from the hit before. Wait until it is quiet, or touch "
           "it to stop it, between hits.";
  }
  const double after =
      statistics::deviation(response.subspan(onset, blow.samples_after_peak() / 3));
  const bool is_driving =
      parallel(blow.layout.pickups.front().direction, blow.layout.force_direction);
  if (is_driving && has_before && std::max(early, after) <= 1.6 * std::min(before, late)) {
    return "The pickup shows no response. Check its cable, power and mounting, or hit harder.";
  }
  // A short record that was triggered by its blow is meant to be short, and a window will mend it.
  const double most_left = blow.peak > blow.samples_after_peak() ? 0.05 : 0.5;
  if (blow.ringing_left > most_left && blow.ending != RecordEnd::complete &&
      blow.samples_after_peak() < samples_in(0.03, record.rate_hz)) {
    return cut_short_reason(blow);
  }
  return {};
}

/// Where the samples that surely precede the blow end, judged before any hum is taken out.
std::size_t quiet_end_of(const Pulse& raw, double rate_hz) {
  const std::size_t first = raw.extent(samples_in(kBounceS, rate_hz)).first;
  return first - std::min(first, raw.width(0.1) + samples_in(0.001, rate_hz));
}

void follow_pickups(Blow& blow, std::size_t quiet_end) {
  const double rate_hz = blow.layout.rate_hz;
  const std::size_t onset = blow.frame_start;
  for (const Pickup& pickup : blow.layout.pickups) {
    const std::span<const double> samples = samples_of(blow, pickup.channel);
    Baseline baseline(samples, rate_hz, quiet_end, false);
    const double left = judge_ring_down(baseline.removed_from(samples, onset, samples.size()),
                                        rate_hz, pickup.quantity)
                            .left;
    if (left > kNegligibleRinging) {
      baseline = Baseline(samples, rate_hz, quiet_end, true);
    }
    blow.pickup_baselines.push_back(std::move(baseline));
    blow.ringing_left = std::max(blow.ringing_left, left);
  }
}

}  // namespace

std::vector<double> Blow::force_frame(std::size_t count) const {
  const std::size_t fade = margin_of(*this);
  const std::size_t kept = force_end - frame_start;
  std::vector<double> frame = force_baseline.removed_from(
      samples_of(*this, layout.force), frame_start, std::min(count, kept + fade));
  for (std::size_t i = kept; i < frame.size(); ++i) {
    frame[i] *=
        0.5 + 0.5 * std::cos(kPi * static_cast<double>(i - kept) / static_cast<double>(fade));
  }
  return frame;
}

std::vector<double> Blow::pickup_frame(std::size_t pickup, std::size_t count) const {
  return pickup_baselines[pickup].removed_from(samples_of(*this, layout.pickups[pickup].channel),
                                               frame_start, count);
}

Blow examine_blow(Recording record, const FrfOptions& options, RecordEnd ending) {
  Blow blow{.layout = layout_of(record, options), .ending = ending};
  if (record.length() == 0) {
    throw InputError(record.name + ": a hit has no samples, so it cannot be measured again.");
  }
  blow.hit.record = std::move(record);
  const double rate_hz = blow.layout.rate_hz;
  const std::span<const double> raw = samples_of(blow, blow.layout.force);
  const std::size_t quiet_end = quiet_end_of(Pulse({raw.begin(), raw.end()}), rate_hz);
  blow.force_baseline = Baseline(raw, rate_hz, quiet_end, false);

  const Pulse pulse(blow.force_baseline.removed_from(raw, 0, raw.size()));
  const Strike extent = pulse.extent(samples_in(kBounceS, rate_hz));
  blow.peak = pulse.peak;
  blow.width = pulse.width(0.1);
  blow.force_noise_n = pulse.noise;
  std::size_t lead = margin_of(blow);
  for (const Pickup& pickup : blow.layout.pickups) {
    lead = std::max(lead, margin_of(blow) + samples_in(-pickup.delay_s, rate_hz));
  }
  blow.frame_start = extent.first - std::min(extent.first, lead);
  blow.force_end = std::min(raw.size(), extent.last + margin_of(blow));
  blow.hit.time_s = blow.hit.record.start_s + static_cast<double>(blow.peak) / rate_hz;
  blow.hit.peak_force_n = pulse.height();
  if (const std::optional<std::size_t> other = pulse.bounce()) {
    blow.bounce = {(static_cast<double>(*other) - static_cast<double>(blow.peak)) / rate_hz,
                   pulse.force[*other] / pulse.height()};
  }

  blow.hit.rejection = force_fault(blow, pulse);
  if (blow.hit.accepted()) {
    follow_pickups(blow, quiet_end);
    blow.hit.rejection = response_fault(blow);
  }
  return blow;
}

std::string double_hit_reason(const Blow& blow, std::string_view harm) {
  const Blow::Bounce bounce = blow.bounce.value_or(Blow::Bounce{});
  return fmt::format(
      "Double hit: a second pulse of {:.0f}% came {:.1f} ms {} the main one, {}. Hold the hammer "
      "loosely and let it spring back, or use a lighter one.",
      100 * bounce.share, 1e3 * std::abs(bounce.after_s), bounce.after_s > 0 ? "after" : "before",
      harm);
}

std::string cut_short_reason(const Blow& blow) {
  const double after_ms =
      1e3 * static_cast<double>(blow.samples_after_peak()) / blow.layout.rate_hz;
  if (blow.ending == RecordEnd::next_hit) {
    return fmt::format(
        "The ring-down is cut off by the next hit, {:.0f} ms later. Wait longer between hits.",
        after_ms);
  }
  return fmt::format(
      "The ring-down is cut off by the end of the record, {:.0f} ms after the blow. Keep recording "
      "for longer after the hit.",
      after_ms);
}

bool is_clipped(std::span<const double> samples, std::optional<double> clip_level) {
  const auto [lowest, highest] = std::ranges::minmax(samples);
  if (clip_level && std::max(-lowest, highest) >= *clip_level * (1 - 1e-9)) {
    return true;
  }
  if (highest == lowest) {
    return false;
  }
  // Text rounds large values most.
  const double step = std::max(statistics::finest_step(samples), 2e-6 * (highest - lowest));
  const statistics::Noise quiet = statistics::robust_noise(samples);
  for (const double extreme : {lowest, highest}) {
    if (std::abs(extreme - quiet.centre) < std::max(0.3 * (highest - lowest), 16 * step)) {
      continue;
    }
    // A round top has more samples in the next few steps than in the last one.
    const auto at = std::ranges::count(samples, extreme);
    const auto near = std::ranges::count_if(
        samples, [&](double value) { return std::abs(value - extreme) < 8.5 * step; });
    int fewest = quiet.sigma > 200 * step ? 2 : 3;
    if (std::abs(extreme - quiet.centre) < 5 * quiet.sigma) {
      fewest = 8;  // Noise reaches this far by itself, and may repeat a value by chance.
    }
    if (at >= fewest && at > near - at) {
      return true;
    }
  }
  return false;
}

ForcePulse force_pulse(const Hit& hit) {
  const auto channel = std::ranges::find(hit.record.channels, Quantity::force, &Channel::quantity);
  if (channel == hit.record.channels.end() || channel->samples.empty()) {
    return {};
  }
  const Pulse pulse(channel->samples);
  const std::size_t reach = 2 * pulse.width(0.1) + 4;
  const std::size_t other = pulse.bounce().value_or(pulse.peak);
  const std::size_t first = std::min(pulse.peak, other);
  const std::size_t end = std::min(pulse.force.size(), std::max(pulse.peak, other) + 3 * reach);
  ForcePulse shown;
  for (std::size_t i = first - std::min(first, reach); i < end; ++i) {
    shown.time_s.push_back((static_cast<double>(i) - static_cast<double>(pulse.peak)) /
                           hit.record.rate_hz);
    shown.force_n.push_back(pulse.force[i]);
  }
  return shown;
}

}  // namespace taplobe
