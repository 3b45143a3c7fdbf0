#pragma once

#include <stop_token>
#include <vector>

#include "drivers/audio/sound_device.h"

namespace taplobe {

/// ALSA's cards, or the sound server's devices. Where two have one name, each has its address added
/// to it in square brackets.
std::vector<SoundDevice> sound_devices(SoundSystem system, SoundFlow flow,
                                       const std::stop_token& stop);

/// Throws IoError where there is no such device or it cannot be opened, and InputError where
/// several could be meant.
SoundDevice find_sound_device(const SoundPort& port, SoundFlow flow, const std::stop_token& stop);

/// What finds that device again, and no other.
SoundPort port_of(const SoundDevice& device, double rate_hz);

}  // namespace taplobe
