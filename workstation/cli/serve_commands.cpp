#include "workstation/cli/commands.h"

namespace taplobe {

std::vector<Command> serve_commands() { return {}; }

}  // namespace taplobe
