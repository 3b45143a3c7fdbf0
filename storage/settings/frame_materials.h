#pragma once

#include <string_view>

#include "stability/remedies/scale.h"

namespace taplobe {

/// A name from config/frame-materials.toml, or `E,G,DENSITY` as in `69GPa,26GPa,2700kg/m3`.
FrameMaterial frame_material(std::string_view text);

}  // namespace taplobe
