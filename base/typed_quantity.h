#pragma once

#include <string_view>

#include "base/units.h"

namespace taplobe {

/// parse_quantity() for what a person has typed. Half the world writes twelve thousand as `12.000`,
/// so a spindle speed that could be meant either way is refused. Throws InputError with the
/// cause and the mend; the caller adds the place.
double parse_typed_quantity(std::string_view text, const Dimension& dimension);

}  // namespace taplobe
