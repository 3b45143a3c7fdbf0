#pragma once

#include <span>
#include <string>

#include "stability/trials/coefficients/identification.h"
#include "stability/trials/coefficients/steady_force.h"
#include "workstation/report/display.h"
#include "workstation/report/document.h"

namespace taplobe {

/// {kt_mpa, kr_mpa, ka_mpa, kte_n_per_mm, kre_n_per_mm, kae_n_per_mm, sigma{the same}, material,
/// coefficient_spread}; null for those that were not measured.
Json to_json(const MeasuredCoefficients& measured);

/// {from_s, to_s, air_s[][2], force_n[], force_sigma_n[], drift_n_per_s[]}
Json to_json(const SteadyForce& steady);

/// One sentence.
std::string describe(const MeasuredCoefficients& measured, const Display& display);

Table coefficients_table(const MeasuredCoefficients& measured, const Display& display);

/// The means against the feed, with their lines.
Plot means_plot(const Identification& found, std::span<const FeedMeans> means,
                const Display& display);

/// One recording through time, with its zero and the part that was taken as the steady cut.
Plot steady_plot(const SteadyForce& steady, const std::string& name, double feed_m,
                 const Display& display);

}  // namespace taplobe
