#pragma once

#include <memory>
#include <stop_token>

#include "drivers/device.h"
#include "drivers/device_settings.h"

namespace taplobe {

std::unique_ptr<Device> open_audio(const AudioSettings& settings, const std::stop_token& stop);

}  // namespace taplobe
