#pragma once

#include "base/finding.h"
#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// The signal columns of a sheet whose roles are set, in SI where a unit or a sensor allows. Takes
/// the values out of the sheet.
Recording recording_of(Sheet& sheet, const ReadOptions& options, Findings& findings);

}  // namespace taplobe
