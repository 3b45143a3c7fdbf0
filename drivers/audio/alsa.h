#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "drivers/audio/sound_device.h"

namespace taplobe::alsa {

inline constexpr const char* kDefaultName = "default";

/// The hardware itself, named `hw:CARD'S NAME,DEVICE`.
std::vector<SoundDevice> cards(SoundFlow flow);

/// The device called `default`, if it opens.
std::optional<SoundDevice> default_device(SoundFlow flow);

/// Both throw InputError where the device lacks the rate, and IoError where it does not open.
std::unique_ptr<SoundInput> open_input(const SoundDevice& device, std::size_t channels,
                                       double rate_hz);
std::unique_ptr<SoundOutput> open_output(const SoundDevice& device, double rate_hz);

}  // namespace taplobe::alsa
