#pragma once

#include "fitting/coupling/beams/assembly.h"
#include "fitting/model.h"

namespace taplobe {

/// The modes of a drawn tool in the invented spindle of `spindle-end-mill`, or in the turret of
/// `turret-boring-bar`. A joint that the drawing leaves unknown is that machine's own, scaled to
/// the shank as D and D^3.
Model simulated_tool(const coupling::Assembly& drawn, bool on_lathe);

}  // namespace taplobe
