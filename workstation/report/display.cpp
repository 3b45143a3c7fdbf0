#include "workstation/report/display.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/direction.h"
#include "base/units.h"

namespace taplobe {
namespace {

constexpr double kFoot = 12 * kInch;

DisplayUnit pick(UnitSystem system, DisplayUnit metric, DisplayUnit inch) {
  return system == UnitSystem::metric ? metric : inch;
}

}  // namespace

std::string significant(double value, int digits) {
  if (!std::isfinite(value)) {
    return "-";
  }
  if (value == 0) {
    return "0";
  }
  const int exponent = static_cast<int>(std::floor(std::log10(std::abs(value) * (1 + 1e-12))));
  if (exponent < -5 || exponent > 8) {
    return fmt::format("{:.{}e}", value, digits - 1);
  }
  return fmt::format("{:.{}f}", value, std::max(0, digits - 1 - exponent));
}

std::string DisplayUnit::number(double si, int digits) const {
  return significant(value(si), digits);
}

std::string DisplayUnit::text(double si, int digits) const {
  return number(si, digits) + " " + symbol;
}

std::string DisplayUnit::label(const std::string& name) const { return name + " (" + symbol + ")"; }

Display::Display(UnitSystem system)
    : length(pick(system, {"mm", 1e-3}, {"in", kInch})),
      vibration(pick(system, {"µm", 1e-6}, {"thou", 1e-3 * kInch})),
      force(pick(system, {"N", 1}, {"lbf", kPoundForce})),
      mass(pick(system, {"kg", 1}, {"lb", kPound})),
      stiffness(pick(system, {"N/µm", 1e6}, {"lbf/in", kPoundForce / kInch})),
      compliance(pick(system, {"µm/N", 1e-6}, {"µin/lbf", 1e-6 * kInch / kPoundForce})),
      damper(pick(system, {"N s/m", 1}, {"lbf s/in", kPoundForce / kInch})),
      removal_rate(pick(system, {"cm³/min", 1e-6 / 60}, {"in³/min", std::pow(kInch, 3) / 60})),
      cutting_speed(pick(system, {"m/min", 1.0 / 60}, {"ft/min", kFoot / 60})),
      pressure(pick(system, {"MPa", 1e6}, {"ksi", 1e3 * kPoundForce / std::pow(kInch, 2)})),
      power(pick(system, {"kW", 1e3}, {"hp", 550 * kFoot * kPoundForce})),
      torque(pick(system, {"N m", 1}, {"lbf ft", kPoundForce * kFoot})),
      spindle_speed{"rpm", 1.0 / 60},
      frequency{"Hz", 1},
      angle{"deg", kDegree},
      percent{"%", 0.01} {}

}  // namespace taplobe
