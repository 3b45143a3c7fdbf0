#include "workstation/cli/commands/study_cutter_command.h"

#include "workstation/cli/cut_options.h"
#include "workstation/cli/source_options.h"
#include "workstation/jobs/study/cutter_job.h"

namespace taplobe {
namespace {

Outcome run_cutter(const Arguments& arguments, const Progress& progress) {
  CutterOptions options;
  if (const auto vary = arguments.choice(
          "--vary", {to_string(CutterChange::pitch), to_string(CutterChange::helix),
                     to_string(CutterChange::either), to_string(CutterChange::none)})) {
    options.vary = static_cast<CutterChange>(*vary);
  }
  options.most_pitch_change = arguments.positive("--max-pitch-change", dimension::kRatio)
                                  .value_or(options.most_pitch_change);
  options.most_helix_difference_rad =
      arguments.positive("--max-helix-difference", dimension::kAngle)
          .value_or(options.most_helix_difference_rad);
  const StudyRequest request{cut_from(arguments), speeds_from(arguments), arguments.display()};
  return cutter_study_job(structure_from(arguments, progress), request, options, progress);
}

}  // namespace

Command study_cutter_command() {
  std::vector<Option> options = joined(
      {{source_argument(),
        cut_option(),
        {"--vary", "WHAT",
         "pitch, helix, either, or none to judge the cut's own cutter (default: what suits it)"},
        {"--max-pitch-change", "SHARE", "How far a pitch may leave the even one (default 25%)"},
        {"--max-helix-difference", "ANGLE", "How far two helix angles may differ (default 10deg)"},
        speeds_option()},
       structure_options()});
  std::erase_if(options, [](const Option& option) { return option.name == "--no-fit"; });
  return {"study cutter",
          "Find the uneven pitch or alternating helix that cuts deepest over a range of speeds",
          "taplobe study cutter tool.toml --cut side.toml --rpm 4000:7000 -o uneven.toml",
          options,
          {".html", ".svg", ".csv", ".toml"},
          run_cutter};
}

}  // namespace taplobe
