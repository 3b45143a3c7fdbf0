#include "workstation/cli/commands.h"
#include "workstation/options/cut_options.h"
#include "workstation/options/source_options.h"
#include "workstation/options/studies.h"

namespace taplobe {

std::vector<Command> study_commands() {
  std::vector<Command> commands;
  for (const Study& study : studies()) {
    const auto run = [run_study = study.run](const Arguments& arguments, const Progress& progress) {
      return run_study(
          arguments, [&] { return structure_from(arguments, progress); }, progress);
    };
    commands.push_back(
        {"study " + study.name, study.summary, study.example,
         joined({{source_argument()}, study.options, fit_range_options(), source_options()}),
         study.outputs, run});
  }
  return commands;
}

}  // namespace taplobe
