#pragma once

#include <string>
#include <variant>
#include <vector>

#include "workstation/cli/command.h"

namespace taplobe {

struct Invocation {
  const Command* command;
  Arguments arguments;
};

/// The options that the frame adds to a command's own.
std::vector<Option> common_options(const Command& command);

/// The command to run, or the text that `--help` or `--version` asked for. Throws InputError.
std::variant<Invocation, std::string> parse_command_line(const std::vector<Command>& commands,
                                                         const std::vector<std::string>& words);

}  // namespace taplobe
