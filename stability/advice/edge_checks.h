#pragma once

#include "base/finding.h"
#include "stability/lobes/structure.h"

namespace taplobe {

/// Where the edge's shape and the measurement do not meet: an edge that feels motion along z, which
/// was neither measured nor declared rigid; modes along z that the stated edge cannot feel; and a
/// radial depth that leaves a round tip out of the work. `known` holds the directions that were
/// measured or declared rigid.
Findings edge_findings(const Structure& structure, const std::vector<Direction>& known,
                       const Cut& cut);

/// The same cut with a square shoulder, or with a lathe tool that states no shape.
Cut with_plain_edge(Cut cut);

}  // namespace taplobe
