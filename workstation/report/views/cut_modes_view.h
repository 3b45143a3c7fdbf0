#pragma once

#include <vector>

#include "stability/lobes/lobes.h"
#include "stability/lobes/mode_shares.h"
#include "workstation/report/display.h"
#include "workstation/report/document.h"
#include "workstation/report/json.h"

// What each mode means for one cut.

namespace taplobe {

/// [{frequency_hz, damping_ratio, stiffness_n_per_m, omega_rad_per_s, decay_rate_per_s, alpha_deg,
/// direction_factor, share, residual}]
Json to_json(const Model& model, const std::vector<ModeShare>& shares);

Table mode_shares_table(const Model& model, const std::vector<ModeShare>& shares,
                        const Display& display);

/// Each mode's real part, times its direction factor, and their sum. The modes with the largest
/// shares are named.
Plot real_parts_plot(const Structure& structure, const Cut& cut,
                     const std::vector<ModeShare>& shares, const Display& display);

/// The transfer locus at the any-speed width, touching the critical locus.
Plot merritt_plot(const Structure& structure, const TurningCut& cut, const Limit& any_speed,
                  const Display& display);

}  // namespace taplobe
