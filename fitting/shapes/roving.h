#pragma once

#include "acquisition/frf.h"
#include "fitting/model.h"

// The review treats every FRF along one axis as a driving point, since it may be the only tap.
// Beside a lower one, an FRF between two heights is none: it may rightly give out energy, and the
// pickup loads it by another point's compliance.

namespace taplobe {

/// The lines as they were measured, with the pickup's mass in them again.
Frf with_pickup_back(Frf frf);

/// Turns the FRF over if it moves against the modes of the lowest tap, and says so. Pushed slowly,
/// an assembly moves one way all along, whatever its nodes at a resonance. So the lines below the
/// softest mode decide, each octave alike.
bool mend_sign(Frf& frf, const Model& lowest);

/// Takes the pickup's mass out of an FRF between two heights, by the driving point where the pickup
/// sat: H = H_loaded (1 + m s^2 G).
Frf unloaded_by(const Model& at_pickup, Frf frf);

}  // namespace taplobe
