#pragma once

#include <span>
#include <string>
#include <vector>

#include "fitting/fit.h"
#include "fitting/free_decay.h"
#include "fitting/hand_method.h"
#include "workstation/report/display.h"
#include "workstation/report/document.h"
#include "workstation/report/json.h"

namespace taplobe {

/// {frequency_hz, damping_ratio, stiffness_n_per_m, angle_deg, direction[3], decay_rate_per_s,
/// mass_kg, body, pickup_mass_kg, sigma{frequency_hz, damping_ratio, stiffness_n_per_m,
/// angle_deg}}, and where it has them heights_mm[2] and shape[{height_mm, value}]
Json to_json(const Mode& mode);

/// {modes[], resonances[], residual_modes[], band_hz[2], trust}
Json to_json(const Model& model);

/// {name, axes, body, band_hz[2], relative_error, noise_error, misfit, delay_s,
/// least_real{measured_m_per_n, measured_hz, fitted_m_per_n, fitted_hz}}
Json to_json(const FittedCurve& curve);

/// Measured and fitted lines of each curve's band.
std::string to_csv(std::span<const FittedCurve> curves);

/// Frequency, damping, decay rate, stiffness, mass and direction of each resonance, with their
/// sigmas, and of the residual terms.
Table mode_table(const Model& model, const Display& display);

/// The same of each mode; nothing where that would repeat mode_table().
std::vector<Block> every_mode_evidence(const Model& model, const Display& display);

/// The table of modes, and how to read it.
std::vector<Block> modes_answer(const Model& model, const Display& display);

/// Each curve's error, and its most negative real part as measured and as fitted.
Table curve_table(std::span<const FittedCurve> curves, const Display& display);

/// For each curve: measured and fitted real and imaginary parts, and the coherence if known.
std::vector<Block> fit_evidence(std::span<const FittedCurve> curves, const Display& display);

/// {axes, frequency_hz, damping_ratio, stiffness_n_per_m, damping_from, fitted{the first three},
/// fitted_share}
Json to_json(const HandCheck& check);

/// The hand method's figures beside the fit's.
std::vector<Block> hand_evidence(std::span<const HandCheck> checks, const Display& display);

/// The keys of a Mode, null where a ring-down cannot tell, and {logarithmic_decrement,
/// energy_share}.
Json to_json(const DecayingMode& mode);

Table ring_down_table(std::span<const DecayingMode> modes);

}  // namespace taplobe
