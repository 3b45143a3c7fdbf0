#pragma once

#include <span>
#include <string>

#include "storage/formats/tdms/segments.h"

namespace taplobe::tdms {

struct Scaling {
  bool in_counts = false;  ///< Raw DAQmx values with no scale, which are not in the channel's unit.
  std::string obstacle;    ///< Why the scales cannot be applied; the values are then unchanged.
};

/// Applies the `NI_Scale` chain of the channel, or else of the first of its `parents` that has one,
/// unless the values are marked as scaled already.
Scaling apply_scales(Object& channel, std::span<const Object* const> parents);

}  // namespace taplobe::tdms
