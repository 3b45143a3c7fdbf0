#pragma once

#include <vector>

#include "acquisition/live/impact_session.h"
#include "acquisition/measurement.h"
#include "workstation/report/display.h"
#include "workstation/report/document.h"
#include "workstation/report/json.h"

namespace taplobe {

/// {axes, body, frequency_hz[], real_m_per_n[], imag_m_per_n[], coherence[], sigma_m_per_n[],
/// band_hz[2], window_decay_per_s, peak{frequency_hz, compliance_m_per_n}}
Json to_json(const Frf& frf);

/// The first FRF's keys, then {excitation, hits_used, hits_rejected[{time_s, reason, source}],
/// other_frfs[]}. With no FRF yet, the hits' keys alone.
Json to_json(const Measurement& measurement);

/// {number, time_s, peak_force_n, accepted, reason, hits_used, change, advice[],
/// pulse{time_s[], force_n[]}}
Json to_json(const HitReport& report);

/// {name, quantity, range_used, peak, rms, clipped}
Json to_json(const InputLevel& level);

/// "Hit 3: accepted, 212 N, changed the result by 0.8% (3 of 5)."
std::string hit_line(const HitReport& report, std::optional<int> wanted, const Display& display);

/// The lines of the usable band. Series can be appended, in Hz and `display.compliance`.
Plot real_part_plot(const Frf& frf, const Display& display);
Plot imaginary_part_plot(const Frf& frf, const Display& display);
Plot coherence_plot(const Frf& frf);

/// What was measured, from how many hits, its band and its peak; and the rejected hits.
std::vector<Block> measurement_answer(const Measurement& measurement, const Display& display);

/// Real and imaginary parts of each FRF.
std::vector<Block> compliance_evidence(const Measurement& measurement, const Display& display);

/// Size against noise, coherence, force pulses, force spectrum and the table of hits, as far as
/// they are known.
std::vector<Block> quality_evidence(const Measurement& measurement, const Display& display);

}  // namespace taplobe
