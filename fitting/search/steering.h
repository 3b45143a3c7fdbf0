#pragma once

#include <span>
#include <vector>

#include "fitting/fit.h"
#include "fitting/search/search.h"

namespace taplobe::fitting {

struct SearchedSet {
  Search search;

  /// For each curve, phase errors that explain the data far better but were not taken out; else
  /// empty.
  std::vector<PhaseError> suspected;
};

/// A finished search of each set, with the count, the edits and the delay that `options` ask for.
/// Throws InputError for an edit that cannot be made.
std::vector<SearchedSet> search_sets(std::span<const FrfSet> sets, const FitOptions& options,
                                     const Progress& progress);

}  // namespace taplobe::fitting
