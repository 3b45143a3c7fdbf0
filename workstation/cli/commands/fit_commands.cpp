#include <fmt/core.h>

#include "base/text.h"
#include "storage/database/current.h"
#include "storage/formats/write_file.h"
#include "storage/settings/assemblies/assembly_file.h"
#include "workstation/cli/commands.h"
#include "workstation/jobs/fit_job.h"
#include "workstation/jobs/predicting/shapes_view.h"
#include "workstation/jobs/predicting/tapped_spindle.h"
#include "workstation/options/source_options.h"

namespace taplobe {
namespace {

/// Reads `[AXIS=]HZ[:DAMPING]`.
PinnedMode mode_from(const std::string& option, std::string_view text) {
  try {
    PinnedMode mode;
    if (const std::size_t equals = text.find('='); equals != std::string_view::npos) {
      mode.place.direction = parse_direction(text.substr(0, equals));
      if (!mode.place.direction) {
        throw InputError(in_quotes(text.substr(0, equals)) +
                         " names no direction. Write x, y, z or an angle such as 30deg.");
      }
      text.remove_prefix(equals + 1);
    }
    const std::size_t colon = option == "--pin" ? text.find(':') : std::string_view::npos;
    mode.place.frequency_hz = parse_quantity(text.substr(0, colon), dimension::kFrequency);
    if (colon != std::string_view::npos) {
      mode.damping_ratio = parse_quantity(text.substr(colon + 1), dimension::kRatio);
    }
    return mode;
  } catch (const InputError& error) {
    throw InputError(option + ": " + error.what());
  }
}

FitOptions fit_options_from(const Arguments& arguments) {
  FitOptions options = fit_range_from(arguments);
  for (const std::string& text : arguments.texts("--add")) {
    options.added.push_back(mode_from("--add", text).place);
  }
  for (const std::string& text : arguments.texts("--remove")) {
    options.removed.push_back(mode_from("--remove", text).place);
  }
  for (const std::string& text : arguments.texts("--pin")) {
    options.pinned.push_back(mode_from("--pin", text));
  }
  if (const auto delay = arguments.choice("--delay", {"auto", "fit", "none"}); delay > 0U) {
    options.fit_delay = delay == 1U;
  }
  return options;
}

/// Fits a configuration's current tests and stores the result beside them.
Outcome refit(const Arguments& arguments, const FitOptions& options, const SourceOptions& reading,
              const Progress& progress) {
  const std::vector<std::string> names = arguments.texts(source_argument().name);
  const std::optional<std::string> name = configuration_name(names.front(), reading.database);
  if (names.size() != 1 || !name || names.front() != database_source(*name)) {
    throw InputError(
        "--save stores a fit beside the tests that it came from, so it needs the one source "
        "db:MACHINE/CONFIGURATION. Store files with taplobe db add, or write the model with -o.");
  }
  const Configuration configuration(reading.database, *name);
  configuration.require_writable();
  const std::vector<std::string> tests = current_state(configuration).tests;
  const FittedSources fitted =
      fit_sources(load_sources(names, reading, progress), options, progress);
  if (!fitted.fit) {
    throw InputError(in_quotes(*name) +
                     " holds a model and no measurement, so there is nothing to "
                     "fit. Leave out --save.");
  }
  Outcome outcome = fit_outcome(fitted, arguments.display());
  const std::string id = configuration.add_fit(
      {.tests = tests, .model = fitted.model, .relative_error = fitted.fit->relative_error});
  outcome.json.set("saved", id);
  outcome.document.answer.emplace_back(
      Paragraph{fmt::format("Stored as fit {}; db:{} now gives these modes.", id, *name)});
  return outcome;
}

Outcome run_fit(const Arguments& arguments, const Progress& progress) {
  const FitOptions options = fit_options_from(arguments);
  SourceOptions reading = source_options_from(arguments);
  reading.use_stored_fit = false;
  if (arguments.has("--save")) {
    if (arguments.has("--assembly")) {
      throw InputError(
          "--assembly only draws the shapes, and they are not stored. Leave out --save.");
    }
    return refit(arguments, options, reading, progress);
  }
  const std::vector<std::string> names = arguments.texts(source_argument().name);
  if (const std::optional<std::string> path = arguments.text("--assembly")) {
    const coupling::Assembly assembly = read_assembly(*path);
    const FittedSources fitted =
        fit_sources(load_taps(names, reading, progress), options, progress);
    Outcome outcome = fit_outcome(fitted, arguments.display());
    add_weak_parts(outcome, fitted.model, assembly);
    return outcome;
  }
  return fit_job(load_sources(names, reading, progress), options, arguments.display(), progress);
}

}  // namespace

std::vector<Command> fit_commands() {
  Command command{
      .name = "fit",
      .summary = "Find the modes: frequency, damping, stiffness and direction",
      .example = "taplobe fit x=tap-x.csv y=tap-y.csv -o tool.toml",
      .options = joined(
          {{source_argument()},
           fit_range_options(),
           {{"--add", "[AXIS=]HZ", "Start one more mode here", false, true},
            {"--remove", "[AXIS=]HZ", "Take out the mode nearest to this", false, true},
            {"--pin", "[AXIS=]HZ[:DAMPING]", "Hold a mode at this frequency and damping", false,
             true},
            {"--delay", "WHEN",
             "A delay between the channels: auto (where the data demands it), fit or none"},
            {"--assembly", "FILE",
             "What was tapped at several heights: draws the shapes, and names the weak part"},
            {"--save", "", "Store the fit of a db: source, for later commands to use"}},
           source_options()}),
      .outputs = model_extensions(),
      .run = run_fit};
  command.outputs.insert(command.outputs.end(), {".csv", ".html", ".svg"});
  return {command};
}

}  // namespace taplobe
