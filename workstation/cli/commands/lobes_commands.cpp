#include "storage/formats/write_file.h"
#include "workstation/cli/commands.h"
#include "workstation/options/cut_options.h"
#include "workstation/options/lobes_options.h"
#include "workstation/options/source_options.h"

namespace taplobe {
namespace {

Outcome run_lobes(const Arguments& arguments, const Progress& progress) {
  const LobesRequest request = lobes_request_from(arguments);
  return lobes_job(structure_from(arguments, progress), request, progress);
}

Outcome run_check(const Arguments& arguments, const Progress& progress) {
  const CheckRequest request = check_request_from(arguments);
  return check_job(structure_from(arguments, progress), request, progress);
}

Command lobes_command() {
  return {.name = "lobes",
          .summary = "Draw the stability chart and recommend speeds and depths",
          .example = "taplobe lobes x=tap-x.csv y=tap-y.csv --cut slot.toml -o report.html",
          .options = joined({{source_argument()}, lobes_options(), structure_options()}),
          .outputs = {".html", ".svg", ".csv"},
          .run = run_lobes};
}

Command check_command() {
  Command command{.name = "check",
                  .summary = "Say whether one planned cut chatters, and simulate it",
                  .example = "taplobe check tool.toml --cut slot.toml --rpm 12000 --depth 3mm",
                  .options = joined({{source_argument()}, check_options(), structure_options()}),
                  .outputs = recording_extensions(),
                  .run = run_check};
  command.outputs.insert(command.outputs.begin(), {".html", ".svg"});
  return command;
}

}  // namespace

std::vector<Command> lobes_commands() { return {lobes_command(), check_command()}; }

}  // namespace taplobe
