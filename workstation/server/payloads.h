#pragma once

#include <span>

#include "acquisition/frf.h"
#include "workstation/jobs/listening/validate_job.h"
#include "workstation/jobs/outcome.h"

// The JSON that both routes and live events carry.

namespace taplobe {

/// The command's own keys, with `findings` and `document`.
Json outcome_json(const Outcome& outcome);

/// outcome_json(), with the `trial` that can be logged, or null.
Json verdict_json(const ValidatedCut& validated);

/// {rpm, depth_mm, radial_depth_mm, chatter, chatter_hz, date, note}
Json trial_json(const TrialCut& trial);

/// The usable band in no more lines than a chart can show; peaks and notches are kept.
Frf thinned(const Frf& frf);

/// {axes, body, band_hz[2], window_decay_per_s, frequency_hz[], real_m_per_n[], imag_m_per_n[],
/// coherence[]}
Json curve_json(const Frf& frf);

/// {real_m_per_n[], imag_m_per_n[]}
Json parts_json(std::span<const Complex> compliance);

}  // namespace taplobe
