#pragma once

#include <string>
#include <string_view>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// MATLAB files of level 4, 5 and 7.3.
bool is_mat(std::string_view bytes);

/// Vectors of one length make a sheet, also from inside structs, cells and the columns of matrices.
/// Scalars and strings give rates, steps and units (MatSettings).
RawFile read_mat(std::string_view bytes, const std::string& name);

}  // namespace taplobe
