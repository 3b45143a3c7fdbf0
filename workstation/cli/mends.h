#pragma once

#include "base/finding.h"

namespace taplobe {

/// The findings merged by cause, each mend followed by the way to do it on the command line.
Findings worded_for_commands(const Findings& findings);

}  // namespace taplobe
