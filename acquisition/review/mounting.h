#pragma once

#include "acquisition/frf.h"
#include "base/finding.h"

namespace taplobe {

/// An accelerometer on its wax or magnet is a mass on a spring, and reads the motion times
///   1 / (1 - r^2 + 2 j zeta r),  r = frequency / mounting resonance.
/// Above the structure's own modes that shows as a broad peak of the wrong sign. If a judged
/// driving point has one, the band is ended where the reading is doubled, and the lines beyond get
/// the variance of what they may misread. The reading is not corrected, since it errs flexible.
void end_below_mounting_resonance(Frf& frf, Findings& findings);

}  // namespace taplobe
