#include "workstation/cli/commands.h"

namespace taplobe {

std::vector<Command> all_commands() {
  std::vector<Command> all;
  for (const auto group :
       {demo_commands, serve_commands, device_commands, measure_commands, fit_commands,
        lobes_commands, validate_commands, trial_commands, coefficients_commands, study_commands,
        database_commands, file_commands}) {
    for (Command& command : group()) {
      all.push_back(std::move(command));
    }
  }
  all.push_back(completion_command());
  return all;
}

std::string group_summary(const std::string& group) {
  if (group == "db") {
    return "The modal database";
  }
  if (group == "calibrate") {
    return "Check the measuring chain: channel delay, or gain against a known mass";
  }
  return group == "study" ? "Remedies: what to change when no speed is good enough"
                          : "Trial cuts: log them and learn from them";
}

}  // namespace taplobe
