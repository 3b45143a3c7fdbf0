#pragma once

#include "base/finding.h"
#include "stability/cut/limit.h"
#include "stability/lobes/structure.h"

namespace taplobe {

/// Where the edge's shape and the measurement do not meet: an edge that feels motion along z, which
/// was neither measured nor declared rigid; modes along z that the stated edge cannot feel; a
/// radius that chatters at next to no depth; and a radial depth that leaves a round tip idle.
/// `known` holds the directions that were measured or declared rigid.
Findings edge_findings(const Structure& structure, const std::vector<Direction>& known,
                       const Cut& cut, const std::optional<Limit>& any_speed);

/// The same cut with a square shoulder, or with a lathe tool that states no shape.
Cut with_plain_edge(Cut cut);

}  // namespace taplobe
