#include "storage/formats/sheet/frf_unit.h"

#include <algorithm>

#include "base/text.h"
#include "storage/formats/sheet/scales.h"

namespace taplobe {
namespace {

std::optional<FrfUnit> linear_unit(std::string_view unit) {
  for (const bool per_volt : {false, true}) {
    for (const Quantity motion : {kMotions[0], kMotions[1], kMotions[2], Quantity::unknown}) {
      const bool volts = motion == Quantity::unknown;
      const std::optional<double> scale =
          unit_scale(unit, (volts ? dimension::kVoltage : dimension_of(motion)) /
                               (per_volt ? dimension::kVoltage : dimension::kForce));
      if (scale && (!volts || !per_volt || lower_case(unit).find('v') != std::string::npos)) {
        return FrfUnit{*scale, motion, per_volt};
      }
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<FrfUnit> frf_unit(std::string_view unit) {
  if (lower_case(unit.substr(0, 2)) != "db") {
    return linear_unit(unit);
  }
  unit = unbracketed(trimmed(unit.substr(2)));
  for (const std::string_view word : {"ref", "rel", "re", ".", ":", "=", "/"}) {
    unit = trimmed(unit.substr(lower_case(unit).starts_with(word) ? word.size() : 0));
  }
  std::optional<FrfUnit> reference = linear_unit(unit);
  if (const std::optional<double> factor = reference ? 1 : take_factor(unit);
      factor && !reference) {
    // Analysers write `dB/1.00u m/N`.
    const std::size_t space = std::min(unit.find(' '), unit.size());
    const std::optional<double> prefix =
        linear_unit(unit)
            ? std::nullopt
            : unit_scale(std::string(unit.substr(0, space)) + "m", dimension::kLength);
    reference = linear_unit(prefix ? unit.substr(space) : unit);
    if (reference) {
      reference->scale *= *factor * prefix.value_or(1);
    }
  }
  if (reference) {
    reference->decibels = true;
  }
  return reference;
}

}  // namespace taplobe
