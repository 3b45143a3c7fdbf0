#include "workstation/cli/commands.h"

namespace taplobe {

std::vector<Command> device_commands() { return {}; }

}  // namespace taplobe
