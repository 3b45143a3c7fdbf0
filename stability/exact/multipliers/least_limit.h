#pragma once

#include "stability/exact/multipliers/first_limit.h"

namespace taplobe::exact {

/// The least of first_limit() over all directions of feed: in steps of ten degrees from that of
/// `guess`, a result at a speed nearby, and then more closely about the least.
ExactLimit least_limit(const Milling& milling, double rev_per_s, const ExactLimit& guess,
                       Arnoldi& arnoldi, const Progress& progress);

}  // namespace taplobe::exact
