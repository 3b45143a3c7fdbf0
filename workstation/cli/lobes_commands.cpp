#include "workstation/cli/commands.h"

namespace taplobe {

std::vector<Command> lobes_commands() { return {}; }

}  // namespace taplobe
