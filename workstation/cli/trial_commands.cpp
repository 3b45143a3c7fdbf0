#include "workstation/cli/commands.h"

namespace taplobe {

std::vector<Command> trial_commands() { return {}; }

}  // namespace taplobe
