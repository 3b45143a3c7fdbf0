#pragma once

#include <string>

#include "stability/cut/edge_pieces.h"

namespace taplobe {

/// The coefficients of one cutter in one material.
struct MeasuredCoefficients {
  std::string material;
  int teeth = 0;
  double diameter_m = 0;
  Coefficients
      value;  ///< Where only kt and kte were measured, kr and kre are a usual share of them.
  Coefficients sigma;
  bool from_power = false;
  bool has_axial = false;      ///< Whether ka and kae were measured; otherwise they are zero.
  double spread = 0;           ///< Relative standard deviation to allow for in another cut.
  double thinnest_chip_m = 0;  ///< The mean chip of the lightest feed.
};

/// Whether they were measured with the cut's cutter, in its material.
bool suits(const MeasuredCoefficients& measured, const MillingCut& cut);

/// The cut with these coefficients. Where its feed gives a thinner chip than was measured, they
/// grow from there by Kienzle's law with this exponent.
MillingCut with_measured(MillingCut cut, const MeasuredCoefficients& measured, double exponent);

}  // namespace taplobe
