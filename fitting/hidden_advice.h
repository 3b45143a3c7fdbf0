#pragma once

#include <string>
#include <vector>

#include "acquisition/measurement.h"
#include "fitting/fit.h"

// What to tell the operator about the modes that hidden_modes() cannot rule out.

namespace taplobe {

/// Which tip, rate or record would show a mode at `hidden_hz`, which a measurement of the modes
/// `seen` over `band` did not reach or drowned in noise.
std::string hidden_mode_mend(const std::vector<Mode>& seen, const Band& band, double hidden_hz);

/// Says where that mode could be, followed by `harm`, and gives the mend.
Finding hidden_mode_finding(Severity severity, const std::vector<Mode>& seen, const Band& band,
                            double hidden_hz, const std::string& harm);

/// For when no cut is known: the worst hidden mode below the resonances and the worst above them,
/// where it would allow less than they do at any speed. Less than half makes it a caution,
/// except for a frame's mode of which the lines show no sign.
Findings hidden_mode_findings(const Fit& fit);

/// The same for a test that is still going on, by a fit of its first FRF. All are
/// cautions, since the mend costs only a few hits now. Empty where that is no
/// driving point or has no good fit yet, which other findings tell of.
Findings hidden_mode_findings(const Measurement& so_far);

}  // namespace taplobe
