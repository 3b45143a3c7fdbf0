#include "workstation/cli/commands.h"

namespace taplobe {

std::vector<Command> fit_commands() { return {}; }

}  // namespace taplobe
