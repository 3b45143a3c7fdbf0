#include "storage/formats/write_file.h"
#include "workstation/cli/commands.h"
#include "workstation/cli/cut_options.h"
#include "workstation/cli/source_options.h"
#include "workstation/jobs/check_job.h"
#include "workstation/jobs/lobes_job.h"

namespace taplobe {
namespace {

constexpr int kMostRecommended = 50;

double margin_from(const Arguments& arguments, const std::string& name, double fallback,
                   int most_percent) {
  const double margin = arguments.quantity(name, dimension::kRatio).value_or(fallback);
  if (margin < 0 || 100 * margin > most_percent) {
    throw InputError(name + ": must be from 0% to " + std::to_string(most_percent) +
                     "%. Write it as 5% or 0.05.");
  }
  return margin;
}

Outcome run_lobes(const Arguments& arguments, const Progress& progress) {
  LobesRequest request{
      .cut = cut_from(arguments),
      .lobes = {.speeds = speeds_from(arguments), .method = method_from(arguments)},
      .axial_depth_m = arguments.positive("--axial-depth", dimension::kLength),
      .display = arguments.display()};
  RecommendOptions& recommend = request.recommend;
  recommend.count = arguments.integer("--best", 1, kMostRecommended).value_or(recommend.count);
  recommend.speed_margin = margin_from(arguments, "--speed-margin", recommend.speed_margin, 20);
  recommend.depth_margin = margin_from(arguments, "--depth-margin", recommend.depth_margin, 90);
  return lobes_job(structure_from(arguments, progress), request, progress);
}

Outcome run_check(const Arguments& arguments, const Progress& progress) {
  CheckRequest request{.cut = cut_from(arguments),
                       .plan = {arguments.positive("--rpm", dimension::kSpindleSpeed).value(),
                                arguments.positive("--depth", dimension::kLength).value()},
                       .method = method_from(arguments),
                       .display = arguments.display()};
  CutRecordingOptions& recording = request.recording;
  recording.cutting_s =
      arguments.positive("--duration", dimension::kTime).value_or(recording.cutting_s);
  const std::vector<std::string> pickups{"displacement", "velocity", "acceleration", "sound"};
  if (const auto pickup = arguments.choice("--pickup", pickups)) {
    recording.quantity = parse_quantity_name(pickups[*pickup]).value();
  }
  return check_job(structure_from(arguments, progress), request, progress);
}

Command lobes_command() {
  return {.name = "lobes",
          .summary = "Draw the stability chart and recommend speeds and depths",
          .example = "taplobe lobes x=tap-x.csv y=tap-y.csv --cut slot.toml -o report.html",
          .options = joined(
              {{source_argument(),
                cut_option(),
                speeds_option(),
                method_option(),
                {"--axial-depth", "D", "Milling: also chart the radial depth at this axial depth"},
                {"--best", "N", "How many cuts to recommend (5)"},
                {"--speed-margin", "P", "Speed error that a recommended cut must survive (2%)"},
                {"--depth-margin", "P", "Part of the safe depth to leave unused (10%)"}},
               structure_options()}),
          .outputs = {".html", ".svg", ".csv"},
          .run = run_lobes};
}

Command check_command() {
  Command command{
      .name = "check",
      .summary = "Say whether one planned cut chatters, and simulate it",
      .example = "taplobe check tool.toml --cut slot.toml --rpm 12000 --depth 3mm",
      .options = joined(
          {{source_argument(),
            cut_option(),
            {"--rpm", "N", "Spindle speed", true},
            {"--depth", "D", "Axial depth in milling, width of cut in turning, such as 3mm", true},
            method_option(),
            {"--pickup", "KIND",
             "What a written recording holds: displacement, velocity, acceleration or sound"},
            {"--duration", "T", "Length of a written recording (1s)"}},
           structure_options()}),
      .outputs = recording_extensions(),
      .run = run_check};
  command.outputs.insert(command.outputs.begin(), {".html", ".svg"});
  return command;
}

}  // namespace

std::vector<Command> lobes_commands() { return {lobes_command(), check_command()}; }

}  // namespace taplobe
