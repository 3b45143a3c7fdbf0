#include "acquisition/rig.h"

#include <algorithm>

#include "acquisition/spectra/channel_layout.h"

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

std::optional<double> pickup_mass_on(Body body, const std::vector<Sensor>& sensors) {
  std::optional<double> mass_kg;
  for (const Sensor& sensor : sensors) {
    if (is_motion(sensor.quantity) && sensor.body == body) {
      mass_kg = std::max(mass_kg, sensor.mass_kg);
    }
  }
  return mass_kg;
}

}  // namespace taplobe
