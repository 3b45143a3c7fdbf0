#include "drivers/digiducer.h"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "base/error.h"

namespace taplobe {
namespace {

constexpr std::string_view kDigits = "0123456789";
constexpr std::size_t kModelLength = 6;
constexpr std::size_t kSerialLength = 6;
constexpr std::size_t kDateLength = 6;
constexpr double kFullScaleCounts = 1 << 23;

[[noreturn]] void refuse(std::string_view problem) {
  throw InputError(fmt::format(
      "The sensor's own calibration cannot be read: {}. Take the figures from its certificate.",
      problem));
}

double sensitivity(std::string_view field, std::size_t least_length) {
  constexpr std::size_t kLongest = 9;
  if (field.size() < least_length || field.size() > kLongest) {
    refuse("a sensitivity is cut off or too long");
  }
  const double counts = std::stoi(std::string(field));
  if (counts == 0) {
    refuse("a sensitivity is zero");
  }
  return counts;
}

}  // namespace

DigiducerCalibration decode_digiducer_digits(std::string_view digits) {
  if (digits.empty() || digits.find_first_not_of(kDigits) != std::string_view::npos) {
    refuse("it is not a run of digits");
  }
  const int version = digits.front() - '0';
  if (version > 3) {
    refuse(fmt::format("its format, version {}, is unknown", version));
  }
  digits.remove_prefix(1);
  const auto take = [&digits](std::size_t length) {
    const std::string_view field = digits.substr(0, length);
    digits.remove_prefix(field.size());
    return field;
  };

  DigiducerCalibration calibration;
  calibration.acceleration = version < 2;
  calibration.serial = take(kSerialLength);
  const std::size_t width = calibration.acceleration ? 5 : 7;
  const double si_per_unit = version == 3 ? 0.05 : 1;  // Version 3 holds counts per 50 mV.
  const double a = sensitivity(take(width), width);
  const double b = sensitivity(take(version == 0 ? digits.size() : width), width);
  calibration.full_scale = {si_per_unit * kFullScaleCounts / a, si_per_unit * kFullScaleCounts / b};
  if (const std::string_view date = take(kDateLength); date.size() == kDateLength) {
    calibration.date =
        fmt::format("20{}-{}-{}", date.substr(0, 2), date.substr(2, 2), date.substr(4));
  }
  return calibration;
}

std::optional<DigiducerCalibration> digiducer_from_name(std::string_view name) {
  for (const std::string_view family : {"333D", "485B", "633A", "SDC0", "MB63"}) {
    for (std::size_t at = name.find(family); at != std::string_view::npos;
         at = name.find(family, at + 1)) {
      std::string_view digits = name.substr(std::min(at + kModelLength + 1, name.size()));
      digits = digits.substr(0, digits.find_first_not_of(kDigits));
      if (!digits.empty() && name[at + kModelLength] == ' ') {
        DigiducerCalibration calibration = decode_digiducer_digits(digits);
        calibration.model = name.substr(at, kModelLength);
        return calibration;
      }
    }
  }
  return std::nullopt;
}

DigiducerCalibration digiducer_from_cal1(std::string_view body) {
  std::string text(body);
  std::ranges::replace(text, '\0', ' ');
  std::string model;
  std::string serial;
  std::string digits;
  std::istringstream(text) >> model >> serial >> digits;
  DigiducerCalibration calibration = decode_digiducer_digits(digits);
  calibration.model = model;
  return calibration;
}

}  // namespace taplobe
