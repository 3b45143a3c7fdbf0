#pragma once

#include <string>

namespace taplobe {

enum class UnitSystem { metric, inch };

/// A unit in which SI values are shown.
struct DisplayUnit {
  const char* symbol;
  double si_per_unit;

  double value(double si) const { return si / si_per_unit; }
  std::string number(double si, int digits = 3) const;  ///< "3.20"
  std::string text(double si, int digits = 3) const;    ///< "3.20 mm"
  std::string label(const std::string& name) const;     ///< "Depth (mm)"
};

/// The units that people read. JSON and stored files do not change with it.
struct Display {
  explicit Display(UnitSystem system = UnitSystem::metric);

  DisplayUnit length;         ///< mm, in
  DisplayUnit vibration;      ///< µm, thou
  DisplayUnit force;          ///< N, lbf
  DisplayUnit mass;           ///< kg, lb
  DisplayUnit stiffness;      ///< N/µm, lbf/in
  DisplayUnit compliance;     ///< µm/N, µin/lbf
  DisplayUnit damper;         ///< N s/m, lbf s/in
  DisplayUnit removal_rate;   ///< cm³/min, in³/min
  DisplayUnit cutting_speed;  ///< m/min, ft/min
  DisplayUnit pressure;       ///< MPa, ksi
  DisplayUnit power;          ///< kW, hp
  DisplayUnit torque;         ///< N m, lbf ft
  DisplayUnit spindle_speed;  ///< rpm, from rev/s
  DisplayUnit frequency;      ///< Hz
  DisplayUnit angle;          ///< deg, from rad
  DisplayUnit percent;        ///< %, from a ratio
};

/// At least `digits` significant digits, without an exponent unless very large or small.
std::string significant(double value, int digits = 3);

}  // namespace taplobe
