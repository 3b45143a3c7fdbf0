#include "acquisition/measurement.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "acquisition/impact/combine_rates.h"
#include "acquisition/live/capture.h"
#include "acquisition/shaker/welch.h"
#include "base/parallel.h"
#include "base/text.h"

namespace taplobe {
namespace {

void require_finite(const Recording& recording, const ChannelLayout& layout) {
  std::vector<std::size_t> used{layout.force};
  for (const Pickup& pickup : layout.pickups) {
    used.push_back(pickup.channel);
  }
  for (const std::size_t index : used) {
    const Channel& channel = recording.channels[index];
    const auto bad = std::ranges::find_if_not(
        channel.samples, [](double sample) { return std::abs(sample) < 1e30; });
    if (bad != channel.samples.end()) {
      throw InputError(fmt::format(
          "{}: sample {} of {} is no usable number. Cut that part out, or record again.",
          recording.name, bad - channel.samples.begin() + 1, in_quotes(channel.name)));
    }
  }
}

/// Throws InputError where the blow is in the pickup's channel and the ringing in the force's.
bool looks_shaken(const Recording& recording, const ChannelLayout& layout) {
  const Channel& force = recording.channels[layout.force];
  const Channel& pickup = recording.channels[layout.pickups.front().channel];
  const int swings = count_swings(force.samples, layout.rate_hz);
  if (swings >= 4 && count_swings(pickup.samples, layout.rate_hz) == 1) {
    throw InputError(fmt::format(
        "{}: the force channel {} rings, while the pickup {} shows one pulse. They are probably "
        "swapped: check the order in --columns or in the rig file. If they are right, state "
        "--excitation.",
        recording.name, in_quotes(force.name), in_quotes(pickup.name)));
  }
  return swings >= 20;
}

std::vector<Blow> blows_in(const Recording& recording, const ChannelLayout& layout,
                           const FrfOptions& options, const Progress& progress) {
  const auto examine = [&](const std::vector<Strike>& among, std::size_t index) {
    const RecordSpan span = record_span(recording, layout, among, index, options);
    return examine_blow(excerpt(recording, span.first, span.end - span.first), options,
                        span.ending);
  };
  const std::vector<double>& force = recording.channels[layout.force].samples;
  const std::vector<Strike> strikes = find_strikes(force, recording.rate_hz);
  std::vector<Blow> whole(strikes.size());
  std::atomic<int> done = 0;
  parallel_for(strikes.size(), [&](std::size_t i) {
    progress.advance("Judging the hits", done++ / static_cast<double>(strikes.size()));
    whole[i] = examine(strikes, i);
  });

  // Short captures that were saved end to end look like one blow and its bounces. They are blows of
  // their own if the ringing dies out between them.
  std::vector<Strike> pulses;
  std::vector<Blow> blows;
  for (std::size_t i = 0; i < strikes.size(); ++i) {
    std::vector<Blow> parts;
    if (!whole[i].hit.accepted() && whole[i].bounce) {
      pulses = pulses.empty() ? find_strikes(force, recording.rate_hz, 0, kBounceS / 4) : pulses;
      for (std::size_t k = 0; k < pulses.size(); ++k) {
        if (pulses[k].first >= strikes[i].first && pulses[k].last <= strikes[i].last) {
          progress.check();
          parts.push_back(examine(pulses, k));
        }
      }
    }
    const auto accepted = [](const Blow& part) { return part.hit.accepted(); };
    const auto rings_on = [&](const Blow& part) { return accepted(part) && !part.died_out(); };
    if (std::ranges::count_if(parts, accepted) > 1 && std::ranges::none_of(parts, rings_on)) {
      std::ranges::move(parts, std::back_inserter(blows));
    } else {
      blows.push_back(std::move(whole[i]));
    }
  }
  return blows;
}

[[noreturn]] void refuse_all(const std::vector<Hit>& hits) {
  constexpr std::size_t kMostListed = 5;
  std::string message = "No hit can be used.";
  for (std::size_t i = 0; i < std::min(hits.size(), kMostListed); ++i) {
    message += fmt::format("\n  {} at {:.3f} s: {}", hits[i].record.name, hits[i].time_s,
                           hits[i].rejection);
  }
  if (hits.size() > kMostListed) {
    message += fmt::format("\n  and {} more.", hits.size() - kMostListed);
  }
  throw InputError(message);
}

Measurement measure_hits(std::span<const Recording> recordings, const FrfOptions& options,
                         const Progress& progress) {
  std::vector<Blow> blows;
  Findings empty;
  for (const Recording& recording : recordings) {
    std::vector<Blow> found = blows_in(recording, layout_of(recording, options), options, progress);
    if (found.empty()) {
      empty.push_back(
          Finding::note("no_hit", "no hit was found in the force channel.",
                        "Check the hammer's cable and power, and which column is the force.")
              .about(recording.name));
    }
    std::ranges::move(found, std::back_inserter(blows));
  }
  if (blows.empty()) {
    throw InputError(empty.front().sentence());
  }
  Measurement result = combine_hits(std::move(blows), options, progress);
  if (result.frfs.empty()) {
    refuse_all(result.hits);
  }
  add_findings(result.findings, empty);
  return result;
}

}  // namespace

int Measurement::hits_used() const {
  return static_cast<int>(std::ranges::count_if(hits, &Hit::accepted));
}

Measurement measure_compliance(std::span<const Recording> recordings, const FrfOptions& options,
                               const Progress& progress) {
  if (recordings.empty()) {
    throw InputError("There is no recording to measure. Name a file that holds one.");
  }
  const ChannelLayout first = layout_of(recordings.front(), options);
  std::size_t shaken = 0;
  for (const Recording& recording : recordings) {
    const ChannelLayout layout = layout_of(recording, options);
    require_same_channels(first, layout, recording.name);
    require_finite(recording, layout);
    shaken += !options.excitation && looks_shaken(recording, layout) ? 1 : 0;
  }
  // Noise alone looks like a shaker, so one file with a hit in it makes this a hammer test.
  const Excitation seen = shaken == recordings.size() ? Excitation::shaker : Excitation::hammer;
  if (options.excitation.value_or(seen) == Excitation::hammer) {
    return measure_hits(recordings, options, progress);
  }
  for (const Recording& recording : recordings) {
    require_same_layout(first, layout_of(recording, options), recording.name);
  }
  return measure_shaker(recordings, options, progress);
}

}  // namespace taplobe
