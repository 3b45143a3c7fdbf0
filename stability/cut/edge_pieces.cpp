#include "stability/cut/edge_pieces.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "stability/cut/edge_outline.h"
#include "stability/cut/force_law.h"

namespace taplobe {
namespace {

/// For a stretch along which the slope or the arc changes. They go in pairs.
constexpr int kPiecesInStretch = 12;

/// How far from the axis the side of the work stands; negative past the axis.
double wall_m(const MillingCut& cut, double radius_m) {
  if (cut.steps_over) {
    return radius_m - cut.radial_depth_m;
  }
  return cut.radial_depth_m < cut.diameter_m ? cut.diameter_m / 2 - cut.radial_depth_m : -radius_m;
}

Engagement arc_at(const MillingCut& cut, double radius_m) {
  const double arc = std::acos(std::clamp(wall_m(cut, radius_m) / radius_m, -1.0, 1.0));
  return cut.direction == MillingDirection::up ? Engagement{0, arc} : Engagement{kPi - arc, kPi};
}

/// The tangent to F = k h^(1 - mc) at the piece's own mean chip.
Coefficients coefficients_of(const MillingCut& cut, const EdgePiece& piece) {
  const double chip_m = mean_chip_m(chip_feed_m(cut), piece.engagement, piece.sin_kappa);
  const auto [slope, edge] = cut.chip_law ? chip_scale(*cut.chip_law, chip_m) : ChipScale{};
  return {slope * cut.kt_pa,      slope * cut.kr_pa,      slope * cut.ka_pa,
          edge * cut.kte_n_per_m, edge * cut.kre_n_per_m, edge * cut.kae_n_per_m};
}

}  // namespace

std::vector<EdgePiece> edge_pieces(const MillingCut& cut, double depth_m) {
  // Each pair of pieces takes its slope and radius at the two nodes of Gauss's rule.
  constexpr double kInward = 1 - std::numbers::inv_sqrt3;
  std::vector<EdgePiece> pieces;
  for (const OutlineStretch& stretch : edge_outline(cut)) {
    const double first_m = stretch.along_to_radius(wall_m(cut, 0));
    const double last_m = stretch.along_to_height(depth_m);
    if (!(last_m > first_m)) {
      continue;
    }
    const bool upright = stretch.at(last_m).radius_m == stretch.start.radius_m;
    const int count = upright ? 1 : kPiecesInStretch;
    const double step_m = (last_m - first_m) / count;
    for (int i = 0; i < count; ++i) {
      const double from_m = first_m + i * step_m;
      const OutlinePoint node = stretch.at(from_m + step_m * (i % 2 == 0 ? kInward : 1 - kInward));
      EdgePiece piece{.from_m = stretch.at(from_m).height_m,
                      .to_m = stretch.at(from_m + step_m).height_m,
                      .length_m = step_m,
                      .sin_kappa = std::sin(node.entering_rad),
                      .cos_kappa = upright ? 0 : std::cos(node.entering_rad),
                      .radius_m = node.radius_m,
                      .engagement = arc_at(cut, node.radius_m)};
      piece.coefficients = coefficients_of(cut, piece);
      pieces.push_back(piece);
    }
  }
  return pieces;
}

double mean_chip_m(double feed_per_tooth_m, const Engagement& arc, double sin_kappa) {
  const double span = arc.exit_rad - arc.entry_rad;
  return span > 0 ? feed_per_tooth_m * sin_kappa *
                        (std::cos(arc.entry_rad) - std::cos(arc.exit_rad)) / span
                  : 0;
}

}  // namespace taplobe
