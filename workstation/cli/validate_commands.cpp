#include "workstation/cli/commands.h"

namespace taplobe {

std::vector<Command> validate_commands() { return {}; }

}  // namespace taplobe
