#pragma once

#include <memory>

#include "drivers/device.h"
#include "drivers/device_settings.h"

namespace taplobe {

std::unique_ptr<Device> open_audio(const AudioSettings& settings);

}  // namespace taplobe
