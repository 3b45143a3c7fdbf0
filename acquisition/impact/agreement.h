#pragma once

#include <span>
#include <vector>

#include "acquisition/impact/hit_spectra.h"

namespace taplobe {

/// One hit against the median of the hits, over the clear lines of the first pickup's compliance.
struct Agreement {
  double distance = 0;  ///< ||hit - median|| / ||median||, less what noise explains.
  double gain = 1;      ///< The factor on the median that comes closest to the hit.

  /// The least, over the lines where the structure is flexible, of the force over what the main
  /// pulse alone would give; 1 without a bounce.
  double dip = 1;

  /// By which share the main peak is higher than the median's, beyond a factor on its flanks too:
  /// the share by which its damping is less.
  double sharpening = 0;
  double force_at_peak = 0;  ///< The amplitude of the force's spectrum there.
};

/// One for each hit. The median is that of at most fifteen hits spread over the test, so the time
/// grows only linearly with their number.
std::vector<Agreement> compare_hits(std::span<const Blow* const> blows, const HitFrame& frame,
                                    const Progress& progress);

}  // namespace taplobe
