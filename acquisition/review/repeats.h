#pragma once

#include <vector>

#include "acquisition/frf.h"
#include "base/finding.h"

namespace taplobe {

/// One compliance from judged FRFs of the same place, over all their bands, so that tests with a
/// soft and a hard tip complete each other. FRFs on the same lines are averaged, each line by its
/// noise; others are joined in the middle of their overlap. A finding tells if they differ where
/// both are sure. Throws InputError if their windows or masses differ, or their bands do not meet.
Frf merged_repeats(std::vector<Frf> repeats, Findings& findings);

}  // namespace taplobe
