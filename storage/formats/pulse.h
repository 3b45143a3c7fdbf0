#pragma once

#include <string>
#include <string_view>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// Brüel & Kjær PULSE text: for each function `Key:<tab>value` lines, rows of index, abscissa and
/// value, and a trailer of tags.
bool is_pulse(std::string_view text);
RawFile read_pulse(std::string_view text, const std::string& name);

}  // namespace taplobe
