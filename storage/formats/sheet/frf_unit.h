#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// By the number of times that each is differentiated.
inline constexpr std::array kMotions{Quantity::displacement, Quantity::velocity,
                                     Quantity::acceleration};

/// A unit of motion per force, in which either may be a voltage.
struct FrfUnit {
  double scale = 1;                     ///< The SI value of one unit.
  Quantity motion = Quantity::unknown;  ///< `unknown`: volts.
  bool per_volt = false;
  bool decibels = false;
};

/// Reads `m/N`, `(m/s)/N`, `g/lbf`, `V/N`, `V/V`, `dB re 1e-6 m/N` and their like.
std::optional<FrfUnit> frf_unit(std::string_view unit);

}  // namespace taplobe
