#include <fmt/core.h>

#include <map>

#include "base/text.h"
#include "workstation/cli/commands.h"
#include "workstation/cli/parse.h"

namespace taplobe {
namespace {

std::string bash_completion() {
  std::map<std::string, std::string> commands_after;  // By the words typed so far.
  std::string option_cases;
  for (const Command& command : all_commands()) {
    const std::vector<std::string_view> words = split(command.name, ' ');
    if (words.size() == 1 || !commands_after.contains(std::string(words[0]))) {
      commands_after[""] += fmt::format(" {}", words[0]);
    }
    if (words.size() == 2) {
      commands_after[std::string(words[0])] += fmt::format(" {}", words[1]);
    }
    std::string names = "--help";
    for (const Option& option : joined({command.options, common_options(command)})) {
      names += option.name.starts_with('-') ? " " + option.name : "";
    }
    option_cases += fmt::format("      \"{} \"*) words=\"{}\" ;;\n", command.name, names);
  }
  std::string command_cases;
  for (const auto& [typed, names] : commands_after) {
    command_cases += fmt::format("      \"{}\") words=\"{}\" ;;\n", typed, trimmed(names));
  }
  return fmt::format(R"(_taplobe() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} typed=${{COMP_WORDS[*]:1:COMP_CWORD-1}} words=
  if [[ $word == -* ]]; then
    case "$typed " in
{}      *) words="--help --version" ;;
    esac
  else
    case "$typed" in
{}    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _taplobe taplobe)",
                     option_cases, command_cases);
}

}  // namespace

Command completion_command() {
  return {.name = "completion",
          .summary = "Print the script that makes bash complete commands and options",
          .example = "source <(taplobe completion)",
          .run = [](const Arguments& /*arguments*/, const Progress& /*progress*/) {
            const std::string script = bash_completion();
            return Outcome{.json = Json::object({{"script", script}}),
                           .document = {.answer = {Verbatim{script}}}};
          }};
}

}  // namespace taplobe
