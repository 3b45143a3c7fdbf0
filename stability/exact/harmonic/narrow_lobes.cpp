#include "stability/exact/harmonic/narrow_lobes.h"

#include <algorithm>
#include <cmath>

namespace taplobe::exact {
namespace {

double nearest_real_rad(double phase_rad) { return kPi * std::round(phase_rad / kPi); }

double cross(Complex a, Complex b) { return (std::conj(a) * b).imag(); }

}  // namespace

bool nears_real_phase(const Suspect& suspect, std::span<const Suspect> suspects,
                      const ScreenOptions& screen, const PhaseSteps& steps) {
  const double real_rad = nearest_real_rad(suspect.phase_rad);
  const double left_rad = std::abs(suspect.phase_rad - real_rad);
  const auto nearer = [&](const Suspect& other) {
    return other.miss == 0 && screen.are_neighbours(other.turn, suspect.turn) &&
           std::abs(other.phase_rad - real_rad) < left_rad;
  };
  return suspect.miss == 0 && left_rad > 0 && left_rad < steps.step_rad(real_rad) &&
         std::ranges::none_of(suspects, nearer);
}

std::optional<NarrowLobe> lobe_beside(const Residue& residue, double coupling,
                                      double most_turn_rad) {
  Place place = residue.place;
  if (is_real(residue)) {
    // Inside the lobe, the residue tells of its border in that direction alone.
    constexpr double kStraight = 0.05;
    const double to_border = -(residue.value / residue.by_ln_depth).real();
    place.ln_depth += std::clamp(to_border, -kStraight, kStraight);
    return NarrowLobe{place, most_turn_rad, std::exp(place.ln_depth) / kLobeDip};
  }
  place.phase_rad = nearest_real_rad(place.phase_rad);
  const Complex z = residue.at(place);
  const double area = cross(residue.by_turn, residue.by_ln_depth);
  const double turn_rad = cross(residue.by_ln_depth, z) / area;
  if (!(std::abs(turn_rad) < most_turn_rad)) {
    return std::nullopt;
  }
  const double ln_depth = place.ln_depth - cross(residue.by_turn, z) / area;
  return NarrowLobe{{ln_depth, place.phase_rad, place.turn_rad + turn_rad},
                    std::min(most_turn_rad, coupling * std::abs(residue.by_ln_depth / area)),
                    std::exp(ln_depth - coupling * std::abs(residue.by_turn / area))};
}

}  // namespace taplobe::exact
