#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "storage/settings/frame_materials.h"
#include "workstation/cli/commands.h"
#include "workstation/cli/commands/study_cutter_command.h"
#include "workstation/cli/cut_options.h"
#include "workstation/cli/source_options.h"
#include "workstation/jobs/study_job.h"

namespace taplobe {
namespace {

std::vector<Option> study_options(const std::vector<Option>& own) {
  std::vector<Option> options =
      joined({{source_argument(), cut_option()}, own, {speeds_option()}, structure_options()});
  std::erase_if(options, [](const Option& option) { return option.name == "--no-fit"; });
  return options;
}

StudyRequest request_from(const Arguments& arguments) {
  return {cut_from(arguments), speeds_from(arguments), arguments.display()};
}

std::optional<Direction> direction_from(const Arguments& arguments) {
  const std::optional<Axes> axes = arguments.axes("--direction");
  if (axes && !axes->is_driving_point()) {
    throw InputError("--direction: give one direction, such as x, y or 30deg.");
  }
  return axes ? std::optional(axes->force) : std::nullopt;
}

ModeChange parse_change(const std::string& text) {
  const std::vector<std::string_view> parts = split(text, ':');
  const bool all = parts.front() == "all";
  const double mode = all ? 1 : parse_number(parts.front()).value_or(0);
  const std::optional<double> factor = parse_number(parts.back());
  if (parts.size() != 3 || !factor || mode < 1 || mode > 1e6 || mode != std::round(mode)) {
    throw InputError("--change: " + in_quotes(text) +
                     " is not MODE:PROPERTY:FACTOR. Write, say, 1:stiffness:2 or all:damping:1.5.");
  }
  std::vector<std::string> names;
  for (const ModeProperty property : kModeProperties) {
    names.push_back(to_string(property));
  }
  return {all ? std::nullopt : std::optional(static_cast<std::size_t>(mode) - 1),
          kModeProperties.at(choose_word(parts[1], names)), *factor};
}

Outcome run_modes(const Arguments& arguments, const Progress& progress) {
  ModesStudyOptions options{arguments.positive("--depth", dimension::kLength)};
  for (const std::string& text : arguments.texts("--change")) {
    options.changes.push_back(parse_change(text));
  }
  const StudyRequest request = request_from(arguments);
  return modes_study_job(structure_from(arguments, progress), request, options, progress);
}

Outcome run_orientation(const Arguments& arguments, const Progress& progress) {
  const StudyRequest request = request_from(arguments);
  return orientation_study_job(structure_from(arguments, progress), request, progress);
}

Outcome run_absorber(const Arguments& arguments, const Progress& progress) {
  AbsorberOptions options{*arguments.positive("--mass", dimension::kMass),
                          direction_from(arguments)};
  if (const auto body = arguments.choice("--on", {"tool", "workpiece"})) {
    options.body = static_cast<Body>(*body);
  }
  const StudyRequest request = request_from(arguments);
  return absorber_study_job(structure_from(arguments, progress), request, options, progress);
}

Outcome run_flexible_tool(const Arguments& arguments, const Progress& progress) {
  FlexibleToolOptions options{.force_n = arguments.positive("--force", dimension::kForce),
                              .direction = direction_from(arguments)};
  options.mass_kg = arguments.positive("--mass", dimension::kMass).value_or(options.mass_kg);
  options.deflection_m =
      arguments.positive("--deflection", dimension::kLength).value_or(options.deflection_m);
  const StudyRequest request = request_from(arguments);
  return flexible_tool_study_job(structure_from(arguments, progress), request, options, progress);
}

Outcome run_scale(const Arguments& arguments, const Progress& progress) {
  const ScaleOptions options{*arguments.positive("--ratio", dimension::kRatio),
                             frame_material(arguments.required_text("--model-material")),
                             frame_material(arguments.required_text("--machine-material"))};
  const auto request =
      arguments.has("--cut") ? std::optional(request_from(arguments)) : std::nullopt;
  return scale_study_job(structure_from(arguments, progress), request, options, arguments.display(),
                         progress);
}

}  // namespace

std::vector<Command> study_commands() {
  const std::vector<std::string> charts{".html", ".svg", ".csv"};
  const std::vector<std::string> charts_and_model{".html", ".svg", ".csv", ".toml"};
  std::vector<Option> scale_options = study_options(
      {{"--ratio", "N", "The machine's size over the model's", true},
       {"--model-material", "MATERIAL", "A name such as 6061 or acrylic, or E,G,DENSITY", true},
       {"--machine-material", "MATERIAL", "The same for the machine", true}});
  std::ranges::find(scale_options, "--cut", &Option::name)->required = false;
  return {
      {"study modes", "Which modes govern, and what changing each would do",
       "taplobe study modes lathe.toml --cut turning.toml --depth 6mm",
       study_options(
           {{"--depth", "DEPTH", "Find the least change that makes this stable at any speed"},
            {"--change", "MODE:PROPERTY:FACTOR",
             "Try this instead: 1:stiffness:2, 2:mass:0.8, all:damping:1.5", false, true}}),
       charts_and_model, run_modes},
      {"study orientation", "The limit against the tool's orientation or the feed direction",
       "taplobe study orientation bar.toml --cut boring.toml -o polar.html", study_options({}),
       charts, run_orientation},
      {"study absorber", "Tune a vibration absorber of a given mass against chatter",
       "taplobe study absorber bar.toml --cut boring.toml --mass 40g",
       study_options(
           {{"--mass", "MASS", "The absorber's moving mass", true},
            {"--direction", "AXIS", "The one line it moves along (default: the whole plane)"},
            {"--on", "tool|workpiece", "Where it sits (default: on what sets the limit)"}}),
       charts, run_absorber},
      {"study flexible-tool", "Design a spring and damper behind the cutting point",
       "taplobe study flexible-tool lathe.toml --cut turning.toml --deflection 40um",
       study_options(
           {{"--deflection", "LENGTH", "The most that the spring may give (default 50 um)"},
            {"--mass", "MASS", "What the spring carries (default 50 g)"},
            {"--force", "FORCE", "The steady force on it (default: the cut's own)"},
            {"--direction", "AXIS",
             "The line it acts along (default: the surface normal; in milling, the whole plane)"}}),
       charts, run_flexible_tool},
      study_cutter_command(),
      {"study scale", "Carry a scale model's modes over to the full-size machine",
       "taplobe study scale model.toml --ratio 4 --model-material 6061 --machine-material steel -o "
       "machine.toml",
       scale_options, charts_and_model, run_scale}};
}

}  // namespace taplobe
