#include "workstation/cli/commands.h"
#include "workstation/jobs/demo_job.h"

namespace taplobe {

std::vector<Command> demo_commands() {
  return {{.name = "demo",
           .summary = "The whole job on a simulated machine: taps, lobes, trial cuts and a report",
           .example = "taplobe demo --out my-demo",
           .options = {{"--out", "DIR", "Where its files go (default: taplobe-demo)"}},
           .run = [](const Arguments& arguments, const Progress& progress) {
             return demo_job(arguments.text("--out").value_or("taplobe-demo"), arguments.display(),
                             progress);
           }}};
}

}  // namespace taplobe
