#pragma once

#include <string>
#include <string_view>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// The tables of numbers on each sheet of an Excel workbook. A hidden sheet counts only if none on
/// show has numbers.
RawFile read_xlsx(std::string_view bytes, const std::string& name);

}  // namespace taplobe
