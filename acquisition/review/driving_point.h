#pragma once

#include <span>

#include "acquisition/frf.h"
#include "base/error.h"
#include "base/finding.h"

namespace taplobe {

/// Only another program can have conjugated an FRF; one made here from a recording never is.
enum class Origin { recording, imported };

/// Makes a driving point physical, with a finding for each change; a cross FRF is left alone.
/// Two independent tests over the band tell the four cases apart:
/// - any real structure's curve turns clockwise as frequency rises, so one that encloses a
///   positive area has been conjugated;
/// - a driving point absorbs energy, so one whose Im G is mostly positive has been reversed.
/// A response opposite to the force is first restated along the force.
void mend_driving_point(Frf& frf, Origin origin, Findings& findings);

/// G = G' / (1 - m s^2 G'_driving), with s = jw + sigma, for every FRF that still holds a mass and
/// has a driving point with the same force and lines beside it. Warns of the rest.
void remove_pickup_mass(std::span<Frf> frfs, Findings& findings);

}  // namespace taplobe
