#pragma once

#include "stability/lobes.h"
#include "workstation/cli/command.h"

namespace taplobe {

/// `--cut CUT`, required.
Option cut_option();
Cut cut_from(const Arguments& arguments);

/// `--rpm LO:HI[:COUNT]` or `--rpm A,B,C`.
Option speeds_option();
SpeedChoice speeds_from(const Arguments& arguments);

/// `--method auto`, `exact` or `average`.
Option method_option();
Method method_from(const Arguments& arguments);

}  // namespace taplobe
