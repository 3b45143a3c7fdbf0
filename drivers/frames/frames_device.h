#pragma once

#include <memory>

#include "drivers/device.h"
#include "drivers/device_settings.h"

namespace taplobe {

/// Returns once the port is open; the device may start to send later.
std::unique_ptr<Device> open_frames(const FramesSettings& settings);

}  // namespace taplobe
