#pragma once

#include <string>
#include <string_view>

#include "storage/formats/sheet/sheet.h"

namespace taplobe {

/// National Instruments' TDMS, as LabVIEW, DAQmx and their kin write it.
bool is_tdms(std::string_view bytes);

/// A sheet for the channels of each group that share their step and start, scaled as their
/// properties say. A file that was cut short gives what it holds, with a finding.
RawFile read_tdms(std::string_view bytes, const std::string& name);

}  // namespace taplobe
