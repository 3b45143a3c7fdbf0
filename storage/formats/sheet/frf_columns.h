#pragma once

#include <vector>

#include "base/finding.h"
#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// The FRFs, as compliances, in a sheet whose roles are set. Lines at 0 Hz and lines without a
/// finite value are left out, and columns that are not used become Role::skip.
std::vector<Frf> frfs_of(Sheet& sheet, const std::vector<Sensor>& sensors, Findings& findings);

}  // namespace taplobe
