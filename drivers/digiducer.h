#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace taplobe {

/// The factory calibration that a Digiducer accelerometer or a Modal Shop USB conditioner carries
/// in its name, and that their recorders copy into a WAV file's CAL1 chunk.
struct DigiducerCalibration {
  std::string model;
  std::string serial;
  std::string date;           ///< YYYY-MM-DD; empty where the name has none or is cut short.
  bool acceleration = false;  ///< Both channels are one acceleration. Otherwise two voltages.

  /// For channels A and B, the m/s2 or the volts that a sample of 1.0 (2^23 counts) stands for.
  std::array<double, 2> full_scale{};
};

/// Decodes the run of digits that starts with the format's version. Throws InputError for an
/// unknown version or a sensitivity that is zero, cut off or not a number.
DigiducerCalibration decode_digiducer_digits(std::string_view digits);

/// Finds the model and its digits anywhere in a device's name. Empty for other devices.
std::optional<DigiducerCalibration> digiducer_from_name(std::string_view name);

/// Decodes the body of a CAL1 chunk. Throws InputError if it is damaged.
DigiducerCalibration digiducer_from_cal1(std::string_view body);

}  // namespace taplobe
