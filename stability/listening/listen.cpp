#include "stability/listening/listen.h"

#include <cmath>
#include <tuple>

#include "stability/cut/steady_force.h"
#include "stability/listening/hearing.h"
#include "stability/listening/hearing_findings.h"
#include "stability/listening/recording_checks.h"

namespace taplobe {
namespace {

IdleSound idle_sound_of(const Recording& cut, const std::vector<std::size_t>& channels,
                        const ListenOptions& options, const Progress& progress) {
  const Recording& idle = *options.idle;
  const ListenOptions whole{.rev_per_s = options.rev_per_s, .teeth = options.teeth};
  checked_channels(idle, whole, checked_window(idle, whole));
  Signals signals;
  for (const std::size_t channel : channels) {
    signals.emplace_back(idle_channel(idle, cut, channel).samples);
  }
  const CutLines lines =
      find_cut_lines(signals, idle.rate_hz, options.rev_per_s, options.teeth, progress);
  return idle_sound(lines, {0, lines.frames.size()});
}

/// Hearings are ranked by their trouble, and then by how clear their lines are.
auto rank_of(const HeardCut& heard) {
  double clarity = 0;
  for (const CutLine& line : heard.lines) {
    clarity += line.kind == LineKind::hum ? 0 : std::log(line.prominence);
  }
  const bool troubled = heard.chatter || heard.doubt == Doubt::near_border;
  return std::tuple(heard.verdict, troubled ? heard.severity : 0, !heard.squeals.empty(), clarity);
}

HeardCut worst_hearing(const Recording& recording, const ListenOptions& options, bool known_idle,
                       const Progress& progress) {
  const SampleWindow window = checked_window(recording, options);
  std::optional<HeardCut> worst;
  for (const std::vector<std::size_t>& channels : checked_channels(recording, options, window)) {
    CutSound sound{
        .quantity = recording.channels[channels.front()].quantity,
        .rate_hz = recording.rate_hz,
        .start_s = static_cast<double>(window.first) / recording.rate_hz,
        .stated_rev_per_s = options.rev_per_s,
        .teeth = options.teeth,
        .uneven = options.uneven,
        .steady_force = options.teeth == 1 || (options.slot && can_cut_steadily(options.teeth)),
        .known_idle = known_idle};
    for (const std::size_t channel : channels) {
      sound.signals.push_back(
          std::span(recording.channels[channel].samples).subspan(window.first, window.count));
    }
    if (options.idle != nullptr && !known_idle) {
      sound.idle = idle_sound_of(recording, channels, options, progress);
    }
    HeardCut heard = hear(sound, progress);
    heard.channel = channels[heard.channel];
    if (!worst || rank_of(heard) > rank_of(*worst)) {
      worst = std::move(heard);
    }
  }
  HeardCut heard = std::move(worst).value();
  heard.first_sample = window.first;
  heard.sample_count = window.count;
  heard.findings = hearing_findings(heard, options);
  add_findings(heard.findings, sample_findings(recording, heard));
  return heard;
}

}  // namespace

HeardCut listen_to_cut(const Recording& recording, const ListenOptions& options,
                       const Progress& progress) {
  return worst_hearing(recording, options, false, progress);
}

HeardCut listen_to_idle(const Recording& recording, const ListenOptions& options,
                        const Progress& progress) {
  ListenOptions own = options;
  own.idle = &recording;
  return worst_hearing(recording, own, true, progress);
}

}  // namespace taplobe
