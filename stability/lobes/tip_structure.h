#pragma once

#include "stability/lobes/structure.h"

namespace taplobe {

/// The structure as the cut feels it: what was tapped higher up is carried to the tip, erring
/// shallow, and the model's findings say so. A second call changes nothing.
Structure tip_structure(Structure structure, const Cut& cut);

}  // namespace taplobe
