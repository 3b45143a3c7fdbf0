#pragma once

#include <cstddef>
#include <vector>

#include "fitting/model.h"

namespace taplobe {

/// A peak that a person would point at. A real peak is never quite that of one mode, so a fit may
/// spend several on it.
struct Resonance {
  /// The one mode that is most like the peak; the mode itself where there is only one.
  Mode peak;

  std::vector<std::size_t> modes;  ///< Indices in the model, the one with the highest peak first.
};

/// The peaks of -Im G along each direction in which modes lie, in the order of their first modes.
/// Two peaks are one unless the curve falls to 70% of the lower between them. Residual terms, and
/// peaks below 3% of the highest in their direction, belong to none.
std::vector<Resonance> resonances(const Model& model);

/// What tables, drift and remedies speak of: the resonances of a fitted model, and every mode of a
/// typed one, which somebody has named already.
std::vector<Resonance> named_resonances(const Model& model);

/// The one of those that a mode belongs to; the mode alone if it belongs to none.
Resonance resonance_of(const Model& model, std::size_t mode);

}  // namespace taplobe
