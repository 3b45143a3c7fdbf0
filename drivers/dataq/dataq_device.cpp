#include "drivers/dataq/dataq_device.h"

#include <random>

#include "drivers/dataq/unit.h"

namespace taplobe {

std::unique_ptr<Device> open_dataq(const DataqSettings& settings, const std::stop_token& stop) {
  const std::uint32_t group = std::random_device()() | 1;  // Zero means unclaimed.
  const auto connect = [settings, group](const std::stop_token& cancel) {
    std::unique_ptr<dataq::Unit> unit = std::holds_alternative<UdpLink>(settings.link)
                                            ? dataq::ethernet_unit(settings, group, cancel)
                                            : dataq::serial_unit(settings, cancel);
    unit->begin();
    return unit;
  };
  return open_streaming(connect, settings.timeout_s, stop);
}

}  // namespace taplobe
