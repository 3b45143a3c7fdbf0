#pragma once

#include <vector>

#include "stability/lobes/structure.h"

// The curves from which Tlusty and Merritt read the limit by hand.

namespace taplobe {

/// Real parts in m/N, each weighted by its direction factor u.
struct RealParts {
  std::vector<double> frequency_hz;
  std::vector<std::vector<double>> modes;  ///< One curve for each of the model's modes.

  /// Turning: the sum of the modes. Milling: the least eigenvalue of the average method on the
  /// same scale, which is that sum where the modes share a direction and adds their coupling where
  /// not. With full overlap its lowest point sets the any-speed depth.
  std::vector<double> total;
};

RealParts real_parts(const Structure& structure, const Cut& cut);

/// ks b G(jw) at width `width_m`, across the resonances, for a cut that states no shape. It can
/// chatter where this meets the critical locus.
std::vector<Complex> transfer_locus(const Structure& structure, const TurningCut& cut,
                                    double width_m);

/// -1 / (1 - overlap exp(-2 pi j nu)): the critical locus at phase factor nu.
Complex critical_point(double overlap, double phase_factor);

}  // namespace taplobe
