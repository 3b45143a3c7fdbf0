#pragma once

#include "stability/lobes/lobes.h"
#include "workstation/jobs/prepared_structure.h"
#include "workstation/options/option.h"

namespace taplobe {

/// `--cut CUT`, required.
Option cut_option();

/// Supplied by the server: the configuration that a request is about.
inline constexpr const char* kRequestedTool = "TOOL";

/// With the coefficients that are stored for the tool, where the arguments name one.
Cut cut_from(const Arguments& arguments);

/// `--rpm LO:HI[:COUNT]` or `--rpm A,B,C`.
Option speeds_option();
SpeedChoice speeds_from(const Arguments& arguments);

/// `--method auto`, `exact` or `average`.
Option method_option();
Method method_from(const Arguments& arguments);

/// `--rpm N` and `--depth D` of one cut, both required. They are read in rev/s and in m.
std::vector<Option> plan_options();
double planned_speed_from(const Arguments& arguments);
double planned_depth_from(const Arguments& arguments);

/// `--no-fit`, `--band` and `--modes`, then source_options().
std::vector<Option> structure_options();

/// The command's sources, loaded and fitted as those options ask.
PreparedStructure structure_from(const Arguments& arguments, const Progress& progress);

}  // namespace taplobe
