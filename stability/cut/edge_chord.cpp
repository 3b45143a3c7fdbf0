#include "stability/cut/edge_chord.h"

#include <algorithm>
#include <cmath>

#include "stability/cut/edge_outline.h"

namespace taplobe {
namespace {

bool states_a_shape(const TurningCut& cut) {
  return cut.entering_angle_rad || cut.nose_radius_m > 0;
}

Direction blend(double a, const Direction& u, double b, const Direction& v) {
  return {a * u.x + b * v.x, a * u.y + b * v.y, a * u.z + b * v.z};
}

}  // namespace

EdgeChord edge_chord(const TurningCut& cut, double depth_m) {
  const double lean = std::sin(cut.force_angle_rad);
  EdgeChord chord{.width_m = depth_m,
                  .radial = Direction::in_plane(cut.normal_angle_rad),
                  .speed = Direction::in_plane(cut.normal_angle_rad + (lean < 0 ? -kPi : kPi) / 2)};
  if (states_a_shape(cut)) {
    const double r = cut.nose_radius_m;
    const double kappa = cut.entering_angle_rad.value_or(kPi / 2);
    const double f = cut.feed_per_rev_m.value_or(0) / cut.edges;
    const double nose_m = r * (1 - std::cos(kappa));
    const double ahead_m = depth_m <= nose_m
                               ? std::sqrt(depth_m * (2 * r - depth_m))
                               : r * std::sin(kappa) + (depth_m - nose_m) / std::tan(kappa);
    chord.height_m = std::max(0.0, depth_m - r + std::sqrt(std::max(0.0, r * r - f * f / 4)));
    // Below the crests of the feed marks the nose cuts a groove of its own.
    const double behind_m = chord.height_m > 0 ? f / 2 : std::min(f / 2, std::abs(ahead_m));
    chord.width_m = behind_m + ahead_m;
    chord.fresh_m = 2 * behind_m;
  }
  chord.length_m = std::hypot(chord.height_m, chord.width_m);
  chord.normal = chord.length_m > 0 ? blend(chord.width_m / chord.length_m, chord.radial,
                                            chord.height_m / chord.length_m, kAxisZ)
                                    : chord.radial;
  chord.force = blend(std::cos(cut.force_angle_rad), chord.normal, std::abs(lean), chord.speed);
  return chord;
}

bool has_shaped_edge(const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  return milling != nullptr ? !is_square_shouldered(*milling)
                            : states_a_shape(std::get<TurningCut>(cut));
}

}  // namespace taplobe
