#pragma once

#include <vector>

#include "fitting/fit.h"

namespace taplobe::fitting {

/// Whether the mode moves enough along the FRF's axes to be measured by it.
bool shows_in(const Mode& mode, const Frf& frf);

/// A tap above the lowest, and each mode's residue in it over that in the lowest.
struct ShapeTap {
  const Frf* frf = nullptr;
  TapHeights lowest;
  std::vector<double> ratios;
};

/// Gives the modes their shapes, since a residue is the product of the motions at its two heights.
/// Throws InputError where a tap is tied to the lowest by no point.
void set_shapes(std::vector<Mode>& modes, std::vector<ShapeTap> taps);

/// A caution if the modes do not explain a higher tap, whose shape values are then unsure.
Findings shape_findings(const FittedCurve& higher, const Frf& lowest);

}  // namespace taplobe::fitting
