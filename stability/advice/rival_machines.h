#pragma once

#include <vector>

#include "base/finding.h"
#include "stability/lobes/structure.h"

namespace taplobe {

/// The other machines that the measurement cannot rule out, and that would chatter sooner. Every
/// safe depth holds for them too.
struct Rivals {
  std::vector<Structure> machines;
  Findings findings;  ///< What leaves them open, and how to rule them out.
};

Rivals rival_machines(const Structure& structure, const Cut& cut);

}  // namespace taplobe
