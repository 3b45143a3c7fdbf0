#pragma once

#include "stability/cut/cut.h"
#include "stability/frequency_domain/compliance.h"

// The exact stability of milling on a compliance that has no real modes, by Nyquist's criterion on
// Hill's determinant. Nothing here is shared with the product's solvers. The cutter has straight
// teeth at even pitch and feeds along x, and x and y are independent.

namespace taplobe::test {

/// To 1%, by steps from `near_m`; the cut's maximum depth where that is less.
double true_limit_m(const Compliance& truth, const MillingCut& cut, double rev_per_s,
                    double near_m);

}  // namespace taplobe::test
