#pragma once

#include <memory>
#include <stop_token>
#include <vector>

#include "drivers/audio/sound_device.h"

// PulseAudio, or PipeWire in its place. Each call throws IoError if the server hangs, and Cancelled
// on `stop`.

namespace taplobe::pulse {

/// None where no server runs.
std::vector<SoundDevice> devices(SoundFlow flow, const std::stop_token& stop);

/// Channels keep their places and are never mixed, and the stream is never moved to another device.
std::unique_ptr<SoundInput> open_input(const SoundDevice& device, std::size_t channels,
                                       double rate_hz, const std::stop_token& stop);
std::unique_ptr<SoundOutput> open_output(const SoundDevice& device, double rate_hz,
                                         const std::stop_token& stop);

}  // namespace taplobe::pulse
