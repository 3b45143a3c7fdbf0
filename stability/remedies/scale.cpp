#include "stability/remedies/scale.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace taplobe {

ScaledModel scale_up(const Model& measured, const ScaleOptions& options) {
  constexpr double kSameModulusRatio = 0.02;
  const double lambda = options.length_ratio;
  const double moduli = options.machine.young_pa / options.model.young_pa;
  const double densities = options.machine.density_kg_per_m3 / options.model.density_kg_per_m3;
  ScaledModel scaled{.model = measured,
                     .force_factor = lambda * lambda * moduli,
                     .stiffness_factor = lambda * moduli,
                     .torsion_factor = std::pow(lambda, 3) * moduli,
                     .frequency_factor = std::sqrt(moduli / densities) / lambda};

  // The covariance is of logarithms, which a common factor leaves alone.
  for (Mode& mode : scaled.model.modes) {
    mode.frequency_hz *= scaled.frequency_factor;
    mode.stiffness_n_per_m *= scaled.stiffness_factor;
    if (mode.sigma) {
      mode.sigma->frequency_hz *= scaled.frequency_factor;
      mode.sigma->stiffness_n_per_m *= scaled.stiffness_factor;
    }
  }
  scaled.model.band.low_hz *= scaled.frequency_factor;
  scaled.model.band.high_hz *= scaled.frequency_factor;

  const double in_machine = options.machine.young_pa / options.machine.shear_pa;
  const double in_model = options.model.young_pa / options.model.shear_pa;
  if (std::abs(in_model / in_machine - 1) > kSameModulusRatio) {
    scaled.findings.push_back(Finding::caution(
        "scale_materials",
        fmt::format("E/G is {:.2f} in the machine and {:.2f} in the scale model, so a mode that "
                    "twists or shears "
                    "is up to {:.0f}% {} than given here.",
                    in_machine, in_model, 100 * std::abs(in_model / in_machine - 1),
                    in_model > in_machine ? "stiffer" : "softer")));
  }
  scaled.findings.push_back(
      Finding::stop("scale_model",
                    "These modes come from a scale model. Damping does not scale, and the limit is "
                    "in proportion to it: the model's damping ratios were kept.",
                    "Tap the real machine before you cut on it."));
  add_findings(scaled.model.findings, scaled.findings);
  scaled.model.trust = std::max(scaled.model.trust, Trust::fair);
  return scaled;
}

}  // namespace taplobe
