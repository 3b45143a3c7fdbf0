#pragma once

#include <optional>

#include "fitting/search/noise.h"

namespace taplobe::fitting {

/// Up to `count` new terms where the residuals look most like a resonance, best first. A matched
/// filter runs over every frequency and every width from half a line up, in time linear in the
/// number of lines.
std::vector<Term> resonant_candidates(const FrfSet& set, const Weights& weights,
                                      const PerLine<Complex>& residuals, std::size_t count);

/// The term with this pole whose shape takes most from the residuals; empty if none of positive
/// stiffness takes anything.
std::optional<Term> shaped_term(const FrfSet& set, const Weights& weights,
                                const PerLine<Complex>& residuals, double omega, double zeta);

}  // namespace taplobe::fitting
