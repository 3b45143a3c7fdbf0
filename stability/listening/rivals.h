#pragma once

#include <vector>

#include "stability/listening/ridge_traits.h"

namespace taplobe {

struct JudgedRidge : Ridge {
  RidgeTraits traits;

  /// For each point, 1 / (1 + the sum of the rivals' odds against chatter).
  std::vector<double> severities;

  /// Of one of its own points.
  double severity(const Point& point) const {
    return severities[static_cast<std::size_t>(&point - points.data())];
  }
};

/// The ridges that could be chatter, each weighed against all else that it could be. `uneven` teeth
/// force every harmonic of the spindle.
std::vector<JudgedRidge> judge_ridges(const CutLines& cut, const std::vector<bool>& cutting,
                                      bool uneven);

}  // namespace taplobe
