#pragma once

#include <string>

#include "workstation/jobs/sources.h"

namespace taplobe {

// The pickup's mass, for every kind of source. What the user states overrules the source; the rig's
// counts only where the source has none.

void state_mass(Recording& recording, const SourceOptions& options);
void state_mass(Frf& frf, const SourceOptions& options, Findings& findings);
void state_mass(CurrentState& state, const SourceOptions& options, const std::string& name);
Model with_stated_mass(const Model& model, const SourceOptions& options, const std::string& name);

}  // namespace taplobe
