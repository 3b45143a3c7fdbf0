#include "acquisition/live/capture.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "acquisition/impact/find_hits.h"
#include "base/statistics.h"

namespace taplobe {

Inputs::Inputs(const DeviceInfo& device, const std::vector<Sensor>& sensors)
    : empty_{.name = device.name, .rate_hz = device.rate_hz} {
  if (sensors.size() > device.inputs.size()) {
    throw InputError(fmt::format(
        "The rig has {} channels, but {} gives only {}. Take the extra [[channel]] tables out.",
        sensors.size(), device.name, device.inputs.size()));
  }
  for (std::size_t i = 0; i < (sensors.empty() ? device.inputs.size() : sensors.size()); ++i) {
    const InputInfo& input = device.inputs[i];
    Sensor sensor = sensors.empty() ? Sensor{.name = fmt::format("input {}", i + 1)} : sensors[i];
    if (sensors.empty() && input.volts_per_m_per_s2) {
      sensor.quantity = Quantity::acceleration;
    } else if (!sensors.empty() && sensor.quantity == Quantity::unknown) {
      continue;
    }
    if (!sensor.volts_per_si && sensor.quantity == Quantity::acceleration) {
      sensor.volts_per_si = input.volts_per_m_per_s2;
    }
    const double si_per_volt = sensor.polarity / sensor.volts_per_si.value_or(1);
    wires_.push_back({i, si_per_volt, input.full_scale_volts});
    empty_.channels.push_back(channel_of(sensor));
    // A sensor may saturate before the input does.
    double clip_volts = input.clip_volts;
    if (sensor.range_volts && (clip_volts == 0 || *sensor.range_volts < clip_volts)) {
      clip_volts = 0.98 * *sensor.range_volts;
      wires_.back().full_scale_volts = *sensor.range_volts;
    }
    if (clip_volts > 0) {
      empty_.channels.back().clip_level = clip_volts * std::abs(si_per_volt);
    }
  }
}

void Inputs::append(const SampleBlock& block, Recording& recording) const {
  if (!block.gap_before.empty()) {
    recording.gaps.push_back({recording.length()});
  }
  for (std::size_t i = 0; i < wires_.size() && block.length() > 0; ++i) {
    for (const double volts : block.volts.at(wires_[i].input)) {
      recording.channels[i].samples.push_back(volts * wires_[i].si_per_volt);
    }
  }
}

std::vector<InputLevel> Inputs::levels(const SampleBlock& block) const {
  std::vector<InputLevel> levels;
  for (std::size_t i = 0; i < wires_.size(); ++i) {
    const Wire& wire = wires_[i];
    InputLevel& level = levels.emplace_back(empty_.channels[i].name, empty_.channels[i].quantity);
    if (block.length() == 0) {
      continue;
    }
    const std::vector<double>& volts = block.volts.at(wire.input);
    const auto [lowest, highest] = std::ranges::minmax(volts);
    const double mean = statistics::mean(volts);
    if (wire.full_scale_volts > 0) {
      level.range_used = std::min(1.0, std::max(-lowest, highest) / wire.full_scale_volts);
    }
    level.peak = std::max(highest - mean, mean - lowest) * std::abs(wire.si_per_volt);
    level.rms = statistics::deviation(volts) * std::abs(wire.si_per_volt);
    const double extreme = std::max(-lowest, highest) * std::abs(wire.si_per_volt);
    level.clipped = (wire.input < block.clipped.size() && block.clipped[wire.input]) ||
                    extreme >= empty_.channels[i].clip_level.value_or(INFINITY);
  }
  return levels;
}

Recording excerpt(const Recording& recording, std::size_t first, std::size_t count) {
  first = std::min(first, recording.length());
  count = std::min(count, recording.length() - first);
  Recording part{.name = recording.name,
                 .rate_hz = recording.rate_hz,
                 .start_s = recording.start_s + static_cast<double>(first) / recording.rate_hz};
  for (const Channel& channel : recording.channels) {
    const auto samples = std::span(channel.samples).subspan(first, count);
    part.channels.push_back({channel.name,
                             channel.quantity,
                             {samples.begin(), samples.end()},
                             channel.calibrated,
                             channel.direction,
                             channel.body,
                             channel.delay_s,
                             channel.mass_kg,
                             channel.clip_level});
  }
  for (auto gap = std::ranges::lower_bound(recording.gaps, first, {}, &Gap::sample);
       gap != recording.gaps.end() && gap->sample < first + count; ++gap) {
    part.gaps.push_back({gap->sample - first});
  }
  return part;
}

void require_room(const Recording& recording, double duration_s) {
  const double per_second = recording.rate_hz * static_cast<double>(recording.channels.size());
  if (recording.channels.empty()) {
    throw InputError("No channel of the rig is in use. Give one of them a quantity.");
  }
  if (!(duration_s * per_second <= kMostLiveSamples)) {
    throw InputError(fmt::format(
        "At this rate a live recording can last {:.0f} s at most. Ask for a shorter one.",
        std::floor(kMostLiveSamples / per_second)));
  }
}

Recording record(Device& device, const std::vector<Sensor>& sensors, double duration_s,
                 const Progress& progress) {
  const Inputs inputs(device.info(), sensors);
  Recording recording = inputs.empty_recording();
  require_room(recording, duration_s);
  const std::size_t wanted = samples_in(duration_s, recording.rate_hz);
  while (recording.length() < wanted && !progress.stop.stop_requested()) {
    const std::optional<SampleBlock> block = device.read(progress.stop);
    if (!block) {
      break;
    }
    inputs.append(*block, recording);
    if (progress.on_advance) {
      progress.on_advance("Recording", std::min(1.0, static_cast<double>(recording.length()) /
                                                         static_cast<double>(wanted)));
    }
  }
  for (Channel& channel : recording.channels) {
    channel.samples.resize(std::min(wanted, channel.samples.size()));
  }
  return recording;
}

}  // namespace taplobe
