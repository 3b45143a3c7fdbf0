#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "acquisition/live/shaker_run.h"
#include "acquisition/spectra/channel_layout.h"
#include "base/text.h"
#include "storage/database/database.h"
#include "storage/disk.h"
#include "storage/formats/write_file.h"
#include "storage/text/decode.h"
#include "workstation/cli/commands.h"
#include "workstation/cli/commands/calibrate_commands.h"
#include "workstation/cli/source_options.h"
#include "workstation/cli/tap_prompt.h"
#include "workstation/jobs/database_job.h"
#include "workstation/jobs/frf_job.h"

namespace taplobe {
namespace {

Outcome compliance_outcome(std::span<const Measurement> measurements, const Arguments& arguments,
                           const Progress& progress = {}) {
  std::vector<std::string> extensions = arguments.texts("-o");
  std::ranges::transform(extensions, extensions.begin(), extension_of);
  return frf_job(measurements, arguments.display(), extensions, progress);
}

Outcome run_frf(const Arguments& arguments, const Progress& progress) {
  SourceOptions options = source_options_from(arguments);
  options.use_stored_fit = false;
  const Sources sources = load_sources(arguments.texts("FILE"), options, progress);
  if (sources.measurements.empty() && !sources.ring_downs.empty()) {
    throw InputError(sources.ring_downs.front().name +
                     ": no channel is known to be a force, and a compliance needs one. Say what "
                     "the channels are, as in --columns time:s,force:N,acceleration:m/s2.");
  }
  if (sources.measurements.empty()) {
    throw InputError(sources.names.front() +
                     " holds a model, not a measurement. Give recordings or FRFs; a model goes "
                     "straight to taplobe lobes.");
  }
  Outcome outcome = compliance_outcome(sources.measurements, arguments, progress);
  add_findings(outcome.findings, sources.findings);
  for (const Recording& recording : sources.ring_downs) {
    outcome.findings.push_back(Finding::note(
        "source_left_out", recording.name + " has no force channel and was left out."));
  }
  if (sources.model) {
    outcome.findings.push_back(Finding::note(
        "source_left_out", "A source holds a model, not a measurement, and was left out."));
  }
  return outcome;
}

void refuse_any(const Arguments& arguments, const std::vector<Option>& options,
                const std::string& mend) {
  for (const Option& option : options) {
    if (arguments.has(option.name)) {
      throw InputError(option.name + " has no meaning here. " + mend);
    }
  }
}

std::vector<Option> hammer_options() {
  return {{"--hits", "N", "Accepted hits wanted (default: until the result settles)"},
          {"--trigger", "FORCE", "Least force of a hit (default: well above the noise)"},
          {"--wait", "TIME", "Longest pause between hits (default without a terminal: 120 s)"},
          {"--window", "none|TIME", "Time constant of the exponential window (default: automatic)"},
          {"--resume", "", "Go on with the interrupted test of --save NAME"}};
}

std::vector<Option> drive_options() {
  return {{"--band", "LO:HI", "Frequencies to shake at (default 20:5000)"},
          {"--level", "PERCENT", "The most that the output is given (default 50%)"}};
}

std::vector<Option> shaker_options() {
  return joined({{{"--duration", "TIME", "Of a shaker test (default 20 s, stepped 60 s)"},
                  {"--force-limit", "FORCE", "The shaker stops at this force (default 50 N)"},
                  {"--raw", "FILE", "Also write a shaker test's recording"}},
                 drive_options()});
}

std::vector<Option> saving_options() {
  return {{.name = "--set",
           .value_name = "KEY=VALUE",
           .help = "A fact about the configuration, such as overhang=65mm; may be repeated",
           .repeatable = true},
          {"--operator", "NAME", "Who tests"},
          {"--notes", "TEXT", "Kept with the test"}};
}

/// Where `--save` puts a test, and what is stored with it.
struct Destination {
  Configuration configuration;
  Attributes attributes;
  TestInfo info;

  void store_attributes() const {
    if (!attributes.empty()) {
      configuration.set_attributes(attributes);
    }
  }
};

std::optional<Destination> destination_from(const Arguments& arguments, const Rig& rig,
                                            const FrfOptions& settings) {
  const std::optional<std::string> name = arguments.text("--save");
  if (!name) {
    refuse_any(arguments, joined({saving_options(), {{"--resume"}}}),
               "It belongs with --save MACHINE/CONFIGURATION.");
    return std::nullopt;
  }
  Destination destination{{database_from(arguments), without_database_prefix(*name)},
                          {},
                          {.operator_name = arguments.text("--operator").value_or(""),
                           .notes = arguments.text("--notes").value_or(""),
                           .origin = rig.name,
                           .sensors = rig.sensors,
                           .settings = settings}};
  for (const std::string& setting : arguments.texts("--set")) {
    auto [key, attribute] = parse_attribute(setting);
    destination.attributes[key] = std::move(attribute);
  }
  std::error_code absent;
  if (const std::string path = arguments.required_text("RIG");
      std::filesystem::is_regular_file(path, absent)) {
    destination.info.rig = decode_text(read_bytes(path, kMaxSettingsBytes), path);
  }
  make_folders(database_from(arguments));  // Fails before the operator has begun, if it must.
  return destination;
}

void tell_saved(Outcome& outcome, const Destination& destination, const std::string& test,
                bool finished) {
  const std::string& name = destination.configuration.name();
  outcome.json.set("saved", Json::object({{"name", name}, {"test", test}, {"finished", finished}}));
  outcome.document.answer.emplace_back(
      Paragraph{finished ? fmt::format("Saved as db:{}.", name)
                         : fmt::format("The hits are kept in db:{}. To go on, run the same command "
                                       "with --resume.",
                                       name)});
}

/// Loads the interrupted test's hits into the request, and returns its id.
std::string resume_test(const Configuration& configuration, const Rig& rig, TapRequest& request,
                        Findings& findings) {
  configuration.require();
  std::optional<StoredTest> test = configuration.interrupted_test(request.use.axes, findings);
  if (!test) {
    throw InputError(
        fmt::format("{} has no interrupted test along {}. Check --axes, or leave out "
                    "--resume to begin a new one.",
                    in_quotes(configuration.name()), to_string(request.use.axes)));
  }
  if (!test->measurements.empty()) {
    request.resumed = std::move(test->measurements.front().hits);
  }
  if (rig.simulated()) {  // The same seed would only repeat the stored hits.
    request.use.seed = simulation_of(rig, request.use).seed + 1000 * request.resumed.size();
  }
  tell_operator(fmt::format("Resuming with the stored hits: {} accepted.",
                            std::ranges::count_if(request.resumed, &Hit::accepted)));
  return test->id;
}

Outcome measure_with_hammer(const Arguments& arguments, const Rig& rig, const RigUse& use,
                            const FrfOptions& settings) {
  refuse_any(arguments, shaker_options(), "It belongs with --shaker.");
  TapRequest request{.use = use,
                     .options = {settings, arguments.integer("--hits", 1, 100),
                                 arguments.positive("--trigger", dimension::kForce)},
                     .wait_s = arguments.positive("--wait", dimension::kTime),
                     .display = arguments.display()};
  const std::optional<Destination> destination = destination_from(arguments, rig, settings);
  std::string test;
  Findings findings;
  if (destination) {
    const Configuration& configuration = destination->configuration;
    if (arguments.has("--resume")) {
      test = resume_test(configuration, rig, request, findings);
      destination->store_attributes();
    }
    request.on_hit = [&](const Hit& hit) {
      if (test.empty()) {
        test = configuration.begin_test(destination->info);
        destination->store_attributes();
      }
      configuration.add_hit(test, hit);
    };
    request.on_undo = [&] { configuration.remove(configuration.hit_ids(test).back()); };
  }
  TapResult result = run_tap_test(rig, std::move(request));
  if (destination && result.finished) {
    try {
      destination->configuration.finish_test(test, result.measurement);
      add_findings(findings, store_current_fit(destination->configuration));
    } catch (const IoError& error) {
      result.finished = false;
      result.failure = error.what();
    }
  }
  Outcome outcome = compliance_outcome({&result.measurement, 1}, arguments);
  add_findings(outcome.findings, findings);
  outcome.failure = result.failure;
  if (destination && !test.empty()) {
    tell_saved(outcome, *destination, test, result.finished);
  }
  return outcome;
}

ShakerOptions shaker_options_from(const Arguments& arguments, const FrfOptions& settings,
                                  std::optional<ShakerSignal> signal) {
  refuse_any(arguments, hammer_options(), "It belongs to a hammer test; leave out --shaker.");
  ShakerOptions options{.frf = settings,
                        .band = arguments.band("--band"),
                        .duration_s = arguments.positive("--duration", dimension::kTime)};
  if (signal) {
    options.signal = *signal;
  } else {
    refuse_any(arguments, drive_options(), "Set it on the outside generator.");
    options.force_limit_n = std::numeric_limits<double>::infinity();
  }
  options.level = arguments.positive("--level", dimension::kRatio).value_or(options.level);
  options.force_limit_n =
      arguments.positive("--force-limit", dimension::kForce).value_or(options.force_limit_n);
  const std::optional<std::string> raw = arguments.text("--raw");
  if (raw && std::ranges::count(recording_extensions(), extension_of(*raw)) == 0) {
    throw InputError(fmt::format("--raw {}: a recording is written as {}.", *raw,
                                 word_list(recording_extensions(), "or")));
  }
  return options;
}

/// With no `signal`, an outside generator drives the shaker.
Outcome measure_with_shaker(const Arguments& arguments, const Rig& rig, RigUse use,
                            const FrfOptions& settings, std::optional<ShakerSignal> signal,
                            const Progress& progress) {
  const ShakerOptions options = shaker_options_from(arguments, settings, signal);
  const std::optional<Destination> destination = destination_from(arguments, rig, settings);
  use.exciter = signal ? SimulatedExciter::drive : SimulatedExciter::random;
  const std::unique_ptr<Device> device = open_rig(rig, use);
  if (signal && device->drive() == nullptr) {
    throw InputError(rig.name +
                     " names no output for the shaker. Add a [drive] table, or run the "
                     "shaker from its own generator with --shaker outside.");
  }
  ShakerRun run =
      run_shaker(*device, signal ? device->drive() : nullptr, rig.sensors, options, progress);
  add_findings(run.measurement.findings, device->info().findings);
  Outcome outcome = compliance_outcome({&run.measurement, 1}, arguments);
  outcome.json.set("peak_force_n", run.peak_force_n);
  outcome.json.set("drive_level", signal ? Json(run.level) : Json());
  outcome.document.answer.emplace_back(
      Paragraph{"The force reached " + arguments.display().force.text(run.peak_force_n) + "."});
  try {
    if (destination) {
      const std::string test = destination->configuration.add_test(
          {.info = destination->info, .finished = true, .measurements = {run.measurement}});
      destination->store_attributes();
      tell_saved(outcome, *destination, test, true);
      add_findings(outcome.findings, store_current_fit(destination->configuration));
    }
    if (const std::optional<std::string> raw = arguments.text("--raw")) {
      write_bytes(*raw, write_contents({.recordings = {std::move(run.recording)}},
                                       extension_of(*raw), &outcome.findings));
    }
  } catch (const Error& error) {
    outcome.failure = error.what();
  }
  return outcome;
}

/// So that the operator does not learn of it only after the last hit.
void check_room_in_outputs(const Arguments& arguments, const Rig& rig) {
  for (const std::string& path : arguments.texts("-o")) {
    const auto is_other_pickup =
        [&, first = std::ranges::find_if(rig.sensors, is_motion, &Sensor::quantity)](
            const Sensor& sensor) {
          return is_motion(sensor.quantity) && sensor.direction != first->direction;
        };
    if (extension_of(path) == ".frf" && std::ranges::any_of(rig.sensors, is_other_pickup)) {
      throw InputError("-o " + path +
                       ": this format holds one FRF, and the rig's pickups give several. Write "
                       ".csv, .uff or .h5.");
    }
  }
}

Outcome run_measure(const Arguments& arguments, const Progress& progress) {
  FrfOptions settings = frf_options_from(arguments);
  settings.axes = arguments.axes("--axes");
  const Rig rig = read_rig(arguments.required_text("RIG"));
  check_room_in_outputs(arguments, rig);
  RigUse use{.axes = settings.axes.value_or(Axes{}), .stop = progress.stop};
  if (const auto seed = arguments.integer("--seed", 0, std::numeric_limits<int>::max())) {
    use.seed = *seed;
  }
  const auto shaker = arguments.choice("--shaker", {"burst", "sweep", "stepped", "outside"});
  if (!shaker) {
    return measure_with_hammer(arguments, rig, use, settings);
  }
  const bool is_outside = *shaker > static_cast<std::size_t>(ShakerSignal::stepped_sine);
  return measure_with_shaker(
      arguments, rig, use, settings,
      is_outside ? std::nullopt : std::optional(static_cast<ShakerSignal>(*shaker)), progress);
}

std::vector<Option> measure_options() {
  return joined(
      {{{"RIG", "", "A rig file, a machine file, or a built-in machine such as end-mill", true},
        {"--axes", "AXES", "Direction of the force and the pickup (default x), or both, as in xy"}},
       hammer_options(),
       {{"--shaker", "burst|sweep|stepped|outside", "Use a shaker instead of a hammer"}},
       shaker_options(),
       {{"--estimator", "h1|h2|hv", "How hits are averaged (default h1)"},
        {"--record", "TIME", "Length of each record or frame (default: from the ring-down)"},
        {"--seed", "N", "For a simulated machine"},
        {"--save", "NAME", "Store each hit as it comes, under MACHINE/CONFIGURATION"}},
       saving_options(),
       {database_option()}});
}

}  // namespace

std::vector<Command> measure_commands() {
  const Option files{.name = "FILE",
                     .help = "[AXES=]FILE (a recording or an FRF) or db:MACHINE/CONFIGURATION",
                     .required = true,
                     .repeatable = true};
  std::vector<Command> commands{
      {.name = "measure",
       .summary = "Measure a compliance at the machine, with a hammer or a shaker",
       .example = "taplobe measure end-mill --axes x --hits 5 -o tap-x.csv",
       .options = measure_options(),
       .outputs = frf_outputs(),
       .run = run_measure},
      {.name = "frf",
       .summary = "Turn recordings or FRFs into one compliance",
       .example = "taplobe frf hit1.csv hit2.csv hit3.csv -o compliance.csv -o compliance.html",
       .options = joined({{files}, source_options()}),
       .outputs = frf_outputs(),
       .run = run_frf}};
  std::ranges::move(calibrate_commands(), std::back_inserter(commands));
  return commands;
}

}  // namespace taplobe
