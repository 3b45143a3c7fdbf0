#include "workstation/cli/commands.h"

namespace taplobe {

std::vector<Command> demo_commands() { return {}; }

}  // namespace taplobe
