#pragma once

#include <optional>
#include <string>
#include <vector>

#include "acquisition/recording.h"

namespace taplobe {

/// What is wired to one input of a device.
struct Sensor {
  std::string name;
  Quantity quantity = Quantity::unknown;  ///< `unknown`: the input is not used.
  std::optional<double> volts_per_si;     ///< Empty where the device itself knows, or nobody does.
  std::optional<double> range_volts;
  int polarity = 1;  ///< +1 or -1.
  double delay_s = 0;
  std::optional<double> mass_kg;       ///< Empty: not stated, which is not the same as zero.
  std::optional<Direction> direction;  ///< Empty: along the axes being measured.
  Body body = Body::tool;
  std::string serial;
  std::string calibrated;  ///< The date, as the user wrote it.
};

/// A channel with no samples yet, described as the sensor is.
Channel channel_of(const Sensor& sensor);

/// The greatest mass stated for a pickup on a body. The axes of a triaxial one each state the same.
std::optional<double> pickup_mass_on(Body body, const std::vector<Sensor>& sensors);

}  // namespace taplobe
