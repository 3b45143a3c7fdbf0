#pragma once

#include <string>
#include <string_view>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

bool is_lvm(std::string_view text);

/// A LabVIEW measurement file. Segments that continue one another are joined into one recording.
RawFile read_lvm(std::string_view text, const std::string& name);

}  // namespace taplobe
