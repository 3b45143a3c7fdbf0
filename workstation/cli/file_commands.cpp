#include "workstation/cli/commands.h"

namespace taplobe {

std::vector<Command> file_commands() { return {}; }

}  // namespace taplobe
