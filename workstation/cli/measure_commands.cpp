#include "workstation/cli/commands.h"

namespace taplobe {

std::vector<Command> measure_commands() { return {}; }

}  // namespace taplobe
