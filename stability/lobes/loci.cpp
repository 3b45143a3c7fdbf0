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
  const SpaceForce force = force_at_limit(cut, any_speed_limit(whole, cut));
  RealParts parts{drawn_frequencies(structure, whole, cut)};
  for (const Mode& mode : structure.model.modes) {
    const double factor = direction_factor(force, mode.direction);
    std::vector<double>& curve = parts.modes.emplace_back();
    for (const double frequency_hz : parts.frequency_hz) {
      curve.push_back(factor * compliance(mode, frequency_hz).real());
    }
  }
  for (const double frequency_hz : parts.frequency_hz) {
    // A rigid direction has no gain, and would put a ceiling of zero over the others.
    const SpaceCompliance g = space_compliance(whole, frequency_hz);
    const SpaceEigenvalues gains = loop_gains(force, g);
    const double largest = magnitude(std::ranges::max(gains, {}, magnitude));
    double least = largest;
    for (const Complex& gain : gains) {
      least = magnitude(gain) > 1e-5 * largest ? std::min(least, gain.real()) : least;
    }
    parts.total.push_back(force.scale_pa > 0 ? least / force.scale_pa : 0);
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
