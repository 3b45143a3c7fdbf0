#include "acquisition/rig.h"

namespace taplobe {

Channel channel_of(const Sensor& sensor) {
  return {.name = sensor.name.empty() ? to_string(sensor.quantity) : sensor.name,
          .quantity = sensor.quantity,
          .calibrated = sensor.volts_per_si.has_value(),
          .direction = sensor.direction,
          .body = sensor.body,
          .delay_s = sensor.delay_s,
          .mass_kg = sensor.mass_kg};
}

}  // namespace taplobe
