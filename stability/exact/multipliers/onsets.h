#pragma once

#include <span>
#include <vector>

#include "stability/exact/eigenvalues/arnoldi.h"
#include "stability/exact/exact.h"
#include "stability/exact/problem/milling.h"

namespace taplobe::exact {

/// The onsets from the limit up, from the left and right eigenvectors of the collocated loop. The
/// milling must be made of these modes, in at least two coordinates, since a mode may turn.
std::vector<Onset> onsets_near(std::span<const Mode> modes, const Milling& milling,
                               double rev_per_s, double limit_m, Arnoldi& arnoldi);

}  // namespace taplobe::exact
