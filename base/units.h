#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace taplobe {

/// Exponents of the base units. Angle and revolution count as bases so that Hz, rad/s and rpm are
/// never mistaken for one another.
struct Dimension {
  int metre = 0;
  int kilogram = 0;
  int second = 0;
  int volt = 0;
  int radian = 0;
  int revolution = 0;

  friend constexpr bool operator==(const Dimension&, const Dimension&) = default;
  friend constexpr Dimension operator*(const Dimension& a, const Dimension& b) {
    return {a.metre + b.metre, a.kilogram + b.kilogram, a.second + b.second,
            a.volt + b.volt,   a.radian + b.radian,     a.revolution + b.revolution};
  }
  friend constexpr Dimension operator/(const Dimension& a, const Dimension& b) {
    return a * Dimension{-b.metre, -b.kilogram, -b.second, -b.volt, -b.radian, -b.revolution};
  }
};

namespace dimension {
inline constexpr Dimension kRatio{};
inline constexpr Dimension kLength{.metre = 1};
inline constexpr Dimension kMass{.kilogram = 1};
inline constexpr Dimension kTime{.second = 1};
inline constexpr Dimension kVoltage{.volt = 1};
inline constexpr Dimension kAngle{.radian = 1};
inline constexpr Dimension kFrequency = kRatio / kTime;
inline constexpr Dimension kSpindleSpeed = Dimension{.revolution = 1} / kTime;  ///< rev/s
inline constexpr Dimension kVelocity = kLength / kTime;
inline constexpr Dimension kAcceleration = kVelocity / kTime;
inline constexpr Dimension kForce = kMass * kAcceleration;
inline constexpr Dimension kStiffness = kForce / kLength;
inline constexpr Dimension kCompliance = kLength / kForce;
inline constexpr Dimension kDamper = kForce / kVelocity;
inline constexpr Dimension kPressure = kStiffness / kLength;
inline constexpr Dimension kTorque = kForce * kLength;
inline constexpr Dimension kPower = kTorque / kTime;
inline constexpr Dimension kDensity = kMass / (kLength * kLength * kLength);
}  // namespace dimension

inline constexpr double kStandardGravity = 9.80665;               ///< m/s2
inline constexpr double kMillimetre = 1e-3;                       ///< m
inline constexpr double kRpm = 1.0 / 60;                          ///< rev/s
inline constexpr double kInch = 0.0254;                           ///< m
inline constexpr double kPound = 0.45359237;                      ///< kg
inline constexpr double kPoundForce = kPound * kStandardGravity;  ///< N

/// The SI value of one `unit` (`mm`, `lbf/in`, `mV/(m/s2)`, `N/µm`), or empty if it is no unit of
/// that dimension. The dimension settles `g` and `lb`; letter case is free where it decides
/// nothing.
std::optional<double> unit_scale(std::string_view unit, const Dimension& dimension);

/// The SI value of a number with its unit, such as `3.2mm`, `1/2 in` or `2.25 mV/N`. A bare number
/// passes only as a ratio, Hz or rpm. Throws InputError with the cause and the mend; the caller
/// adds the place.
double parse_quantity(std::string_view text, const Dimension& dimension);

/// A finite number with a decimal point, whatever the locale; empty if anything else is in `text`.
std::optional<double> parse_number(std::string_view text);

/// The SI unit as text, such as `N/m`; empty for a ratio.
std::string si_unit(const Dimension& dimension);

/// Text in SI units that parse_quantity reads back exactly, such as `0.012 m`.
std::string exact_quantity(double value, const Dimension& dimension);

}  // namespace taplobe
