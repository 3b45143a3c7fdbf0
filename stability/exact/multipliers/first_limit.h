#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "stability/exact/eigenvalues/arnoldi.h"
#include "stability/exact/exact.h"
#include "stability/exact/problem/milling.h"

namespace taplobe::exact {

/// The work, as Arnoldi counts it, after which the sweeps at one speed give way to a march.
inline constexpr double kWorkForOneSpeed = 8e6;

/// A limit is checked by the multipliers at this share of it.
inline constexpr double kCheckedBelow = 0.999;

/// The first depth that chatters. `guess_m`, such as the limit at a speed nearby, saves time but
/// does not steer the answer.
ExactLimit first_limit(const Milling& milling, double rev_per_s, double guess_m, Arnoldi& arnoldi,
                       const Progress& progress);

}  // namespace taplobe::exact
