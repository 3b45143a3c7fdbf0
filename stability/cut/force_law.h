#pragma once

#include "stability/cut/cut.h"

namespace taplobe {

/// A handbook's force law (Kienzle): an edge of length b feels b kc h along the cutting speed, with
/// kc = kc1.1 (h / 1 mm)^-mc. Its tangent at a chip h has the slope (1 - mc) kc, which is what
/// chatter feels, and the edge force mc kc h; the two together set the power.
struct KienzleLaw {
  double kc11_pa = 0;
  double exponent = 0;      ///< mc
  double radial_ratio = 0;  ///< The force normal to the edge over the tangential one.

  double kc_pa(double chip_m) const;
  double slope_pa(double chip_m) const { return (1 - exponent) * kc_pa(chip_m); }
};

/// A chip thinner than the edge is round is ploughed, not cut, and the power law ends there.
inline constexpr double kThinnestChipM = 5e-6;

/// The feed of one edge. Where the cut states none it is a light finishing feed, whose thin chip
/// errs toward shallow cuts: 0.04 mm, or a hundredth of a small cutter's diameter.
double chip_feed_m(const MillingCut& cut);
double chip_feed_m(const TurningCut& cut);

/// The mean thickness of the chip at that feed: on the straight part of a milling edge, and
/// for a light cut on a lathe tool's nose.
double nominal_chip_m(const Cut& cut);

/// The factors that carry the coefficients from the law's own chip to another.
struct ChipScale {
  double slope = 1;
  double edge = 1;
};
ChipScale chip_scale(const ChipLaw& law, double chip_m);

/// The cut with the law's tangent at its nominal chip for coefficients, and its chip law set.
Cut with_law(Cut cut, const KienzleLaw& law);

/// The cut with its coefficients carried to its nominal chip; as it is without a chip law. Call it
/// after changing the feed or the immersion, and before reading kt or ks.
Cut at_own_chip(Cut cut);

/// The same cut at another radial depth, with the coefficients of the chip that it then takes.
MillingCut with_radial_depth(MillingCut cut, double radial_depth_m);

/// With every force, the edge forces too, greater by a factor.
Cut with_force_scaled(Cut cut, double factor);

/// kt in milling, ks in turning.
double leading_coefficient_pa(const Cut& cut);

}  // namespace taplobe
