#pragma once

#include <memory>
#include <stop_token>

#include "drivers/device.h"
#include "drivers/device_settings.h"

namespace taplobe {

/// Returns once the unit scans at a rate that the host's clock confirms.
std::unique_ptr<Device> open_dataq(const DataqSettings& settings, const std::stop_token& stop);

}  // namespace taplobe
