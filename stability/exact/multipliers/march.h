#pragma once

#include "stability/exact/exact.h"
#include "stability/exact/problem/milling.h"

namespace taplobe::exact {

/// The first limit above `stable_m`, from the largest multiplier at ever greater depths. It serves
/// where a period holds so many waves that a sweep has too many gains to follow.
ExactLimit march(const Milling& milling, double rev_per_s, double stable_m,
                 const Progress& progress);

}  // namespace taplobe::exact
