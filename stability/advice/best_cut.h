#pragma once

#include <optional>

#include "stability/advice/recommend.h"

namespace taplobe {

struct BestCut {
  std::optional<RecommendedCut> cut;  ///< Empty where there is a stop.
  Findings findings;                  ///< Every stop of advise(), but not all that it notes.
};

/// The first of advise()'s recommendations, without its chart. The chart's speeds are solved from
/// the top down, and only while a slower one could still remove more: the slow ones cost the most.
/// That is a guess, so it may miss a better pocket; what it gives is proved safe in the same way.
/// Speeds that `lobes` lists or counts are all solved.
BestCut best_cut(const Structure& structure, const Cut& cut, const LobesOptions& lobes = {},
                 const Progress& progress = {});

}  // namespace taplobe
