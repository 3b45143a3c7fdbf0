#pragma once

#include <optional>
#include <span>
#include <vector>

#include "stability/exact/exact.h"
#include "stability/lobes/draws.h"
#include "stability/lobes/lobes.h"
#include "stability/lobes/tail_search.h"

// The 90% band. Machines are drawn from the model's uncertainty, always the same ones, and the band
// runs from the 5th to the 95th percentile of their limits. The coefficients' spread scales every
// limit alike, so it is added afterwards, in quadrature on the logarithm.

namespace taplobe {

/// How far past the cut's maximum depth limits are needed to know the band below it.
double band_search_factor(const Cut& cut);

/// For each speed, by the frequency-domain border. `fixed` is added to every drawn machine.
std::vector<DepthBand> border_bands(const DrawnMachines& machines, const Compliance& fixed,
                                    const Cut& cut, std::span<const double> rev_per_s,
                                    const Progress& progress);

DepthBand any_speed_band(const DrawnMachines& machines, const Compliance& fixed, const Cut& cut);

/// By solving every drawn machine exactly: slow, but right for any uncertainty.
DepthBand floquet_band(const DrawnMachines& machines, const MillingCut& cut, double rev_per_s,
                       const Progress& progress);

/// The same for each speed. With few modes, only the machines that a TailSearch asks for are
/// solved.
std::vector<DepthBand> floquet_bands(const DrawnMachines& machines, const MillingCut& cut,
                                     std::span<const double> rev_per_s, TailSearch::Sides sides,
                                     const Progress& progress);

/// For each speed, by moving the exact method's onsets to first order.
std::vector<DepthBand> onset_bands(const DrawnMachines& machines,
                                   std::span<const std::vector<Onset>> onsets);

/// The band about `limit` from that of the modes, if any, and the coefficients' relative standard
/// deviation. Empty where there is neither. `harder` is the limit of harder_cut(), if any.
std::optional<DepthBand> whole_band(const std::optional<Limit>& limit,
                                    const std::optional<DepthBand>& of_modes, double spread,
                                    const std::optional<Limit>& harder = {});

/// The cut at the 95th percentile of its coefficients. Empty where every limit just goes as their
/// inverse.
std::optional<Cut> harder_cut(const Cut& cut);

}  // namespace taplobe
