#pragma once

#include <vector>

#include "workstation/cli/command.h"

namespace taplobe {

/// `calibrate delay` and `calibrate mass`.
std::vector<Command> calibrate_commands();

}  // namespace taplobe
