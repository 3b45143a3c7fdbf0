#include "stability/listening/recording_checks.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"

namespace taplobe {
namespace {

constexpr std::size_t kFewestSamples = 256;

void check_options(const Recording& recording, const ListenOptions& options) {
  if (!(options.rev_per_s > 0) || options.teeth < 1 || options.teeth > kMaxListenedTeeth) {
    throw InputError(fmt::format("Judging a cut needs a speed above zero and 1 to {} teeth.",
                                 kMaxListenedTeeth));
  }
  if (recording.length() == 0 || !(recording.rate_hz > 0)) {
    throw InputError(fmt::format("{} holds no samples with a known rate.", recording.name));
  }
  if (options.teeth * options.rev_per_s >= recording.rate_hz / 2) {
    throw InputError(
        fmt::format("{}: at {:g} samples a second it cannot hold the {:g} Hz at which the teeth "
                    "pass. Check the rate, the speed and the number of teeth.",
                    recording.name, recording.rate_hz, options.teeth * options.rev_per_s));
  }
  if (options.channel && *options.channel >= recording.channels.size()) {
    throw InputError(fmt::format("{} has no channel {}.", recording.name, *options.channel + 1));
  }
}

/// The fraction of the samples that sit in runs at the signal's extremes.
double clipped_fraction(std::span<const double> samples) {
  const auto [least, most] = std::ranges::minmax(samples);
  std::size_t count = 0;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    count += samples[i] == samples[i - 1] && (samples[i] == least || samples[i] == most) ? 1U : 0U;
  }
  return static_cast<double>(count) / static_cast<double>(samples.size());
}

}  // namespace

SampleWindow checked_window(const Recording& recording, const ListenOptions& options) {
  check_options(recording, options);
  const double length_s = static_cast<double>(recording.length()) / recording.rate_hz;
  const double from_s = options.from_s.value_or(0);
  if (from_s < 0 || from_s >= length_s || options.to_s.value_or(length_s) <= from_s) {
    throw InputError(fmt::format(
        "{} runs from 0 to {:.4g} s, so there is nothing from {:g} to {:g} s. Choose a part within "
        "it, with its start before its end.",
        recording.name, length_s, from_s, options.to_s.value_or(length_s)));
  }
  const double to_s = std::min(length_s, options.to_s.value_or(length_s));
  const auto first = static_cast<std::size_t>(from_s * recording.rate_hz);
  const auto end = std::min(recording.length(),
                            static_cast<std::size_t>(std::llround(to_s * recording.rate_hz)));
  if (end < first + kFewestSamples) {
    throw InputError(
        fmt::format("{}: {} samples are too short to tell anything. Record at least ten "
                    "revolutions of the cut.",
                    recording.name, end - first));
  }
  return {first, end - first};
}

std::vector<std::vector<std::size_t>> checked_channels(const Recording& recording,
                                                       const ListenOptions& options,
                                                       const SampleWindow& window) {
  std::vector<std::vector<std::size_t>> groups;
  for (std::size_t i = 0; i < recording.channels.size(); ++i) {
    const Channel& channel = recording.channels[i];
    const auto samples = std::span(channel.samples).subspan(window.first, window.count);
    if (options.channel.value_or(i) != i ||
        std::ranges::adjacent_find(samples, std::not_equal_to<>()) == samples.end()) {
      continue;
    }
    if (!std::ranges::all_of(samples, [](double value) { return std::abs(value) < 1e100; })) {
      throw InputError(fmt::format("{}: channel {} holds values that are no usable numbers.",
                                   recording.name, in_quotes(channel.name)));
    }
    const auto comparable =
        std::ranges::find_if(groups, [&](const std::vector<std::size_t>& group) {
          const Channel& first = recording.channels[group.front()];
          return first.quantity == channel.quantity && first.quantity != Quantity::unknown &&
                 first.calibrated && channel.calibrated && first.body == channel.body;
        });
    (comparable == groups.end() ? groups.emplace_back() : *comparable).push_back(i);
  }
  if (groups.empty()) {
    throw InputError(fmt::format(
        "{} is silent: its samples are all the same. Check the sensor, its cable and its power.",
        recording.name));
  }
  return groups;
}

const Channel& idle_channel(const Recording& idle, const Recording& cut, std::size_t channel) {
  if (idle.channels.size() == cut.channels.size() &&
      idle.channels[channel].name == cut.channels[channel].name) {
    return idle.channels[channel];
  }
  const auto named = std::ranges::find(idle.channels, cut.channels[channel].name, &Channel::name);
  if (named == idle.channels.end() && idle.channels.size() != cut.channels.size()) {
    throw InputError(fmt::format(
        "{} does not have the channels of {}. Record the idle machine with the same sensors.",
        idle.name, cut.name));
  }
  return named != idle.channels.end() ? *named : idle.channels[channel];
}

Findings sample_findings(const Recording& recording, const HeardCut& heard) {
  constexpr double kMostClipped = 0.002;
  const auto samples = std::span(recording.channels[heard.channel].samples)
                           .subspan(heard.first_sample, heard.sample_count);
  Findings findings;
  if (heard.verdict != Verdict::idle && clipped_fraction(samples) > kMostClipped) {
    findings.push_back(Finding::caution("signal_clipped",
                                        "The signal is clipped, which makes false lines.",
                                        "Lower the gain or move the sensor away."));
  }
  const auto gaps = std::ranges::count_if(recording.gaps, [&](const Gap& gap) {
    return gap.sample > heard.first_sample && gap.sample < heard.first_sample + heard.sample_count;
  });
  if (gaps > 0) {
    findings.push_back(Finding::caution(
        "samples_lost",
        fmt::format("Samples were lost in {} places, which blurs the lines and shifts the times.",
                    gaps)));
  }
  return findings;
}

}  // namespace taplobe
