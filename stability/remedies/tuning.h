#pragma once

#include <optional>

#include "base/finding.h"
#include "stability/remedies/attachment.h"

namespace taplobe {

/// An attachment and the any-speed depth that it gives (for milling, by the average method).
struct Tuning {
  Attachment attachment;
  double depth_m = 0;
};

struct AbsorberOptions {
  double mass_kg = 0;
  std::optional<Direction> direction;  ///< Empty: free to move in the whole cutting plane.
  std::optional<Body> body;            ///< Empty: the one whose mode sets the limit.
};

struct AbsorberDesign {
  Mode governing;         ///< The mode with the largest share of the limit.
  double mass_ratio = 0;  ///< Over the governing mode's mass as the absorber feels it.
  double bare_depth_m = 0;
  Tuning best;       ///< Gives the greatest any-speed depth on the whole compliance.
  Tuning classical;  ///< Den Hartog: f = fn / (1 + mu), zeta = sqrt(3 mu / (8 (1 + mu))).
  Tuning too_low;    ///< The best damper on a spring that puts the frequency 5% low,
  Tuning too_high;   ///< and 5% high.
  Findings findings;
};

AbsorberDesign design_absorber(const Model& model, const Cut& cut, const AbsorberOptions& options,
                               const Progress& progress = {});

struct FlexibleToolOptions {
  double mass_kg = 0.05;        ///< Of what the spring carries.
  double deflection_m = 50e-6;  ///< The most that the added spring may give under the steady force.

  /// That force. Empty: the cut's own at the new any-speed depth, from its feed.
  std::optional<double> force_n;

  /// Empty: along the surface normal in turning, and in the whole plane in milling.
  std::optional<Direction> direction;
};

struct FlexibleToolDesign {
  double bare_depth_m = 0;
  Tuning best;
  double force_n = 0;       ///< The steady force on the spring,
  double deflection_m = 0;  ///< and how far it gives.
  Findings findings;
};

/// The spring and damper that give the greatest any-speed depth within the limit on deflection.
FlexibleToolDesign design_flexible_tool(const Model& model, const Cut& cut,
                                        const FlexibleToolOptions& options,
                                        const Progress& progress = {});

}  // namespace taplobe
