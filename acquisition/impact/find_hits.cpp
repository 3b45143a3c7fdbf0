#include "acquisition/impact/find_hits.h"

#include <algorithm>
#include <cmath>

#include "acquisition/impact/baseline.h"
#include "acquisition/impact/ring_down.h"
#include "base/statistics.h"

namespace taplobe {
namespace {

bool holds_ring_down(const Recording& recording, const ChannelLayout& layout, const Strike& strike,
                     const RecordSpan& span) {
  const std::size_t onset = strike.first - span.first;
  const std::size_t foot = strike.peak - strike.first + samples_in(0.001, recording.rate_hz);
  return std::ranges::all_of(layout.pickups, [&](const Pickup& pickup) {
    const auto samples = std::span(recording.channels[pickup.channel].samples)
                             .subspan(span.first, span.end - span.first);
    const std::size_t quiet_end = onset - std::min(onset, foot);
    const Baseline baseline(samples, recording.rate_hz, quiet_end, false);
    return judge_ring_down(baseline.removed_from(samples, quiet_end, samples.size()),
                           recording.rate_hz, pickup.quantity)
        .ample;
  });
}

}  // namespace

std::size_t samples_in(double time_s, double rate_hz) {
  return static_cast<std::size_t>(std::llround(std::clamp(time_s * rate_hz, 0.0, 1e15)));
}

std::vector<Strike> find_strikes(std::span<const double> force, double rate_hz,
                                 double least_force_n, double bounce_s) {
  const std::size_t block = std::max<std::size_t>(64, samples_in(kShortestRecordS, rate_hz));
  const std::size_t blocks = std::max<std::size_t>(1, force.size() / block);
  std::vector<double> centres;
  std::vector<double> sigmas;
  for (std::size_t b = 0; b < blocks; ++b) {
    const auto noise = statistics::robust_noise(
        force.subspan(b * block, b + 1 < blocks ? block : std::dynamic_extent));
    centres.push_back(noise.centre);
    sigmas.push_back(noise.sigma);
  }
  const auto size = [&](std::size_t i) {
    return std::abs(force[i] - centres[std::min(i / block, blocks - 1)]);
  };
  double greatest = 0;
  for (std::size_t i = 0; i < force.size(); ++i) {
    greatest = std::max(greatest, size(i));
  }
  const double threshold =
      std::max({7 * statistics::median(sigmas), 0.03 * greatest, least_force_n});
  const std::size_t bounce = samples_in(bounce_s, rate_hz);
  std::vector<Strike> strikes;
  for (std::size_t i = 0; i < force.size(); ++i) {
    if (size(i) <= threshold) {
      continue;
    }
    if (strikes.empty() || i > strikes.back().last + bounce + 1) {
      strikes.push_back({i, i, i});
    }
    strikes.back().last = i;
    if (size(i) > size(strikes.back().peak)) {
      strikes.back().peak = i;
    }
  }
  return strikes;
}

RecordSpan record_span(const Recording& recording, const ChannelLayout& layout,
                       std::span<const Strike> strikes, std::size_t index,
                       const FrfOptions& options) {
  const double rate_hz = recording.rate_hz;
  const Strike& strike = strikes[index];
  const std::size_t clearance = samples_in(kClearanceS, rate_hz);
  RecordSpan span;
  span.first = strike.peak - std::min(strike.peak, samples_in(kPreTriggerS, rate_hz));
  span.first = std::min(span.first, strike.first - std::min(strike.first, clearance));
  if (index > 0) {
    span.first = std::max(span.first, strikes[index - 1].last + clearance + 1);
  }
  const auto gap_from = [&](std::size_t sample) {
    return std::ranges::lower_bound(recording.gaps, sample, {}, &Gap::sample);
  };
  const auto later_gap = gap_from(strike.first + 1);
  if (later_gap != recording.gaps.begin()) {
    span.first = std::max(span.first, std::prev(later_gap)->sample);
  }
  const bool has_next = index + 1 < strikes.size();
  const std::size_t limit = has_next ? strikes[index + 1].first - clearance : recording.length();
  for (double length_s = options.record_s.value_or(kShortestRecordS);; length_s *= 2) {
    span.wanted_end =
        std::max(strike.peak + samples_in(length_s, rate_hz), strike.last + clearance + 1);
    span.end = std::min(span.wanted_end, limit);
    if (span.wanted_end > limit) {
      span.ending = has_next ? RecordEnd::next_hit : RecordEnd::recording;
      return span;
    }
    if (options.record_s || length_s >= kLongestRecordS || gap_from(span.end) != later_gap ||
        holds_ring_down(recording, layout, strike, span)) {
      return span;
    }
  }
}

}  // namespace taplobe
