#pragma once

#include "stability/lobes/lobes.h"
#include "workstation/cli/command.h"
#include "workstation/jobs/prepared_structure.h"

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

/// `--no-fit`, `--band` and `--modes`, then source_options().
std::vector<Option> structure_options();

/// The command's sources, loaded and fitted as those options ask.
PreparedStructure structure_from(const Arguments& arguments, const Progress& progress);

}  // namespace taplobe
