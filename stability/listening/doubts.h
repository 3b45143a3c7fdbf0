#pragma once

#include <optional>
#include <vector>

#include "stability/listening/hearing.h"
#include "stability/listening/ridge_traits.h"

namespace taplobe {

/// What a verdict rests on.
struct Grounds {
  const CutSound& sound;
  const CutLines& cut;
  const std::vector<Verdict>& verdicts;  ///< Of each frame.
  const RidgeTraits* suspect;            ///< Of the ridge that is most like chatter, if any is.
  bool teeth_heard;
  double harmonics;  ///< How many are heard in a frame in which the verdict holds.
};

/// The first reason why a verdict is not conclusive, if there is one.
std::optional<Doubt> doubt_of(const HeardCut& heard, const Grounds& grounds);

}  // namespace taplobe
