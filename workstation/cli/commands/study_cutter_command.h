#pragma once

#include "workstation/cli/command.h"

namespace taplobe {

Command study_cutter_command();

}  // namespace taplobe
