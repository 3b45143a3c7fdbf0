#include "workstation/cli/commands.h"

namespace taplobe {

std::vector<Command> study_commands() { return {}; }

}  // namespace taplobe
