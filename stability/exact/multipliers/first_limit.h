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

/// The first depth that chatters. `guess_m`, such as the limit at a speed nearby, saves time but
/// does not steer the answer.
ExactLimit first_limit(const Milling& milling, double rev_per_s, double guess_m, Arnoldi& arnoldi,
                       const Progress& progress);

/// Finds the limit at every speed, on all cores, and hands each to `take` on the thread that found
/// it. The results do not depend on the number of cores.
void for_each_limit(
    const Milling& milling, std::span<const double> rev_per_s, const Progress& progress,
    const std::function<void(std::size_t index, const ExactLimit&, Arnoldi&)>& take);

}  // namespace taplobe::exact
