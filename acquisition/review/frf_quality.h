#pragma once

#include <optional>

#include "acquisition/measurement.h"
#include "base/finding.h"

namespace taplobe {

/// Reasons to doubt a judged compliance: poor coherence, a driving point that is none, a size that
/// no machine has, or a resonance at or beyond the band's upper end.
Findings doubts_about(const Frf& frf, std::optional<Excitation> excitation);

/// Whether the compliance is still large where the band ends, or rises again beyond it.
bool band_ends_too_low(const Frf& frf);

}  // namespace taplobe
