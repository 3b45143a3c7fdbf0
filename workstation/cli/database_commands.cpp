#include "workstation/cli/commands.h"

namespace taplobe {

std::vector<Command> database_commands() { return {}; }

}  // namespace taplobe
