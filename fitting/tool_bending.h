#pragma once

#include <optional>

#include "fitting/model.h"

// Nobody can hit the very tip, and the tool is stiffer higher up. Near its free end it bends as a
// uniform bar: at height x, with b^4 = rho A w^2 / EI,
//   motion(x) = S(b x) - (g / b) T(b x),   S = (cosh + cos) / 2,   T = (sinh + sin) / 2,
// where only the tip's slope g depends on what holds the tool.

namespace taplobe {

/// The part of a tool that sticks out of its holder.
struct ToolBar {
  std::optional<double> overhang_m;  ///< Empty: whichever overhang makes the tip move most.

  /// Of a fluted carbide cutter. Empty: a steel bar, as thick as the static compliance suggests.
  std::optional<double> cutter_diameter_m;

  double static_m_per_n = 0;  ///< As measured.
};

/// Where a point moves by less than this part of the tip's motion, it says little about the tip.
inline constexpr double kLeastTellingMotion = 0.5;

/// The motion at a height over that at the tip, and zero from the first node up. The holder is
/// taken to rock about a point close behind its face, which overstates the slope.
double motion_at_height(const ToolBar& bar, double frequency_hz, double height_m);

/// The same for a mode, by its measured shape where it has one that reaches far enough.
double motion_at_height(const ToolBar& bar, const Mode& mode, double height_m);

/// The greatest static compliance of the tool's modes, along any of their directions.
double static_compliance_m_per_n(const Model& model);

/// The model, hidden modes included, with every stiffness taken at the tip.
Model carried_to_tip(Model model, const ToolBar& bar);

/// The same for measured lines.
Frf carried_to_tip(Frf frf, const ToolBar& bar);

}  // namespace taplobe
