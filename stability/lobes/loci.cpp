#include "stability/lobes/loci.h"

#include <algorithm>
#include <cmath>

#include "stability/frequency_domain/any_speed.h"
#include "stability/frequency_domain/mean_force.h"
#include "stability/lobes/draws.h"
#include "stability/lobes/mode_shares.h"

namespace taplobe {
namespace {

/// The measured lines, or a grid fine enough for smooth curves over the modes that were seen and
/// the chatter.
std::vector<double> drawn_frequencies(const Structure& structure, const Compliance& compliance,
                                      const Cut& cut) {
  constexpr double kFineness = 5;
  if (!structure.unfitted_frfs.empty()) {
    return compliance.grid_hz;
  }
  Band band = known_band(structure.model);
  if (const auto limit = any_speed_limit(compliance, cut); limit && limit->chatter_hz > 0) {
    band = {std::min(band.low_hz, 0.9 * limit->chatter_hz),
            std::max(band.high_hz, 1.1 * limit->chatter_hz)};
  }
  std::vector<double> frequency_hz = resonance_grid(structure.model.modes, kFineness);
  std::erase_if(frequency_hz, [&](double f) { return !band.contains(f); });
  return frequency_hz;
}

}  // namespace

RealParts real_parts(const Structure& structure, const Cut& cut) {
  const Compliance whole = structure_compliance(structure).compliance;
  const MeanForce force = mean_force(cut);
  const double scale_pa = direction_factor_scale_pa(cut);
  RealParts parts{drawn_frequencies(structure, whole, cut)};
  for (const Mode& mode : structure.model.modes) {
    const double factor = force.stiffness_pa.along(mode.direction) / scale_pa;
    std::vector<double>& curve = parts.modes.emplace_back();
    for (const double frequency_hz : parts.frequency_hz) {
      curve.push_back(factor * compliance(mode, frequency_hz).real());
    }
  }
  for (const double frequency_hz : parts.frequency_hz) {
    const Eigenvalues gains = loop_gains(force, whole.at(frequency_hz));
    const bool coupled = magnitude(gains[0] * gains[1]) > 1e-9 * std::norm(gains[0] + gains[1]);
    parts.total.push_back(
        (coupled ? std::min(gains[0].real(), gains[1].real()) : (gains[0] + gains[1]).real()) /
        scale_pa);
  }
  return parts;
}

std::vector<Complex> transfer_locus(const Structure& structure, const TurningCut& cut,
                                    double width_m) {
  const Compliance whole = structure_compliance(structure).compliance;
  std::vector<Complex> locus;
  for (const double frequency_hz : drawn_frequencies(structure, whole, cut)) {
    locus.push_back(cut.ks_pa * width_m * whole.at(frequency_hz).along(cutting_axes(cut)));
  }
  return locus;
}

Complex critical_point(double overlap, double phase_factor) {
  return -1.0 / (1.0 - std::polar(overlap, -kTwoPi * phase_factor));
}

}  // namespace taplobe
