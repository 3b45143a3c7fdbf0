#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "fitting/fit.h"
#include "fitting/search/search.h"

namespace taplobe::fitting {

/// What one set's taps at all their heights give.
struct SetFit {
  std::vector<Mode> modes;  ///< In the order of the search's terms, with their shapes.
  std::optional<std::vector<double>> covariance;
  std::vector<PhaseError> phase_errors;       ///< For each curve of the set.
  std::map<std::size_t, FittedCurve> higher;  ///< By their places in `given`.
};

/// Fits a finished search of the lowest taps, which were prepared as `lowest`, together with those
/// of `given` that lie above them. Throws InputError where the heights share no point.
SetFit fit_all_heights(const Search& search, std::span<const Frf> lowest,
                       std::span<const Frf> given, const Progress& progress);

}  // namespace taplobe::fitting
