#pragma once

#include <vector>

#include "acquisition/frf.h"
#include "base/finding.h"

namespace taplobe {

/// One compliance from judged FRFs of the same place, over all their bands, so that tests with a
/// soft and a hard tip complete each other. FRFs on the same lines are averaged, each line by its
/// noise; others are joined where the one becomes surer than the other. A finding tells if they
/// differ where both are sure. Throws InputError if their windows differ, or the masses that are
/// still in them, or if they leave a stretch with no lines.
Frf merged_repeats(std::vector<Frf> repeats, Findings& findings);

}  // namespace taplobe
