#pragma once

#include <vector>

#include "stability/cut/cut.h"

namespace taplobe {

/// An edge of length b that cuts a chip h feels b (k h + ke): tangentially, along its normal n, and
/// along itself.
struct Coefficients {
  double kt_pa = 0;
  double kr_pa = 0;
  double ka_pa = 0;
  double kte_n_per_m = 0;
  double kre_n_per_m = 0;
  double kae_n_per_m = 0;
};

/// A piece of a tooth's edge, short enough to have one slope and one arc in the work. At the tooth
/// angle phi, with the feed along +x and +z toward the spindle,
///   n = (sin phi sin kappa, cos phi sin kappa, -cos kappa)
///   g = kt (-cos phi, sin phi, 0) - kr n - ka (sin phi cos kappa, cos phi cos kappa, sin kappa),
/// a motion d thickens its chip by n . d, and that adds length g (n . d) to the force on the tool.
/// A helix lessens phi by 2 z tan(helix) / diameter at the height z.
struct EdgePiece {
  double from_m = 0;  ///< Heights above the tip.
  double to_m = 0;
  double length_m = 0;
  double sin_kappa = 1;
  double cos_kappa = 0;
  double radius_m = 0;
  Engagement engagement;
  Coefficients coefficients;
};

/// What is in the work of each tooth in a cut this deep, from the tip up; empty where the edge does
/// not reach the work yet. A square shoulder is one piece. Sums over the pieces stand for integrals
/// along the edge to about 0.1%, and change smoothly with the depth.
std::vector<EdgePiece> edge_pieces(const MillingCut& cut, double depth_m);

/// The chip's thickness, averaged over an arc in the work.
double mean_chip_m(double feed_per_tooth_m, const Engagement& arc, double sin_kappa = 1);

}  // namespace taplobe
