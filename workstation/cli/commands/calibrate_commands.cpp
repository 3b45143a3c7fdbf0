#include "workstation/cli/commands/calibrate_commands.h"

#include <algorithm>

#include "acquisition/spectra/channel_layout.h"
#include "base/text.h"
#include "storage/settings/machine_file.h"
#include "workstation/cli/tap_prompt.h"
#include "workstation/jobs/frf_job.h"
#include "workstation/options/source_options.h"

namespace taplobe {
namespace {

constexpr double kSameSignalS = 4;

/// The recordings that were named in the place of a rig; empty where a rig was named.
std::optional<FileContents> recordings_from(const Arguments& arguments) {
  const std::vector<std::string> names = arguments.texts("RIG");
  if (names.size() == 1 && (lower_case(names.front()).ends_with(".toml") ||
                            std::ranges::count(built_in_machines(), names.front()) > 0)) {
    return std::nullopt;
  }
  FileContents all;
  for (const std::string& name : names) {
    FileContents contents = read_file(name, read_options_from(arguments));
    if (contents.recordings.empty()) {
      throw InputError(name +
                       " holds no recording. Name one rig file, or recordings of the force "
                       "and the pickup.");
    }
    add_findings(all.findings, contents.findings);
    std::ranges::move(contents.recordings, std::back_inserter(all.recordings));
  }
  return all;
}

/// The rig's sensor behind a channel, or what the channel itself tells of it.
Sensor sensor_of(const Channel& channel, const std::vector<Sensor>& sensors) {
  const auto found = std::ranges::find_if(sensors, [&](const Sensor& sensor) {
    return sensor.quantity == channel.quantity && sensor.direction == channel.direction &&
           sensor.body == channel.body;
  });
  return found != sensors.end()
             ? *found
             : Sensor{
                   .name = channel.name, .quantity = channel.quantity, .delay_s = channel.delay_s};
}

/// The force and one pickup. A delay needs no sensitivity.
std::vector<Recording> pair_of(std::vector<Recording> recordings, std::size_t pickup) {
  for (Recording& recording : recordings) {
    std::vector<Channel> pair;
    for (std::size_t i = 0; i < recording.channels.size(); ++i) {
      if (i == pickup || recording.channels[i].quantity == Quantity::force) {
        pair.push_back(std::move(recording.channels[i]));
        pair.back().calibrated = true;
      }
    }
    recording.channels = std::move(pair);
  }
  return recordings;
}

/// Adds the findings, less a device's advice to do what is being done.
void add_other_findings(Outcome& outcome, Findings findings) {
  std::erase_if(findings,
                [](const Finding& finding) { return finding.code == "phase_uncorrected"; });
  add_findings(outcome.findings, findings);
}

Outcome calibrate_delay(const Arguments& arguments, const Progress& progress) {
  std::optional<FileContents> contents = recordings_from(arguments);
  std::vector<Sensor> sensors = read_options_from(arguments).sensors;
  if (!contents) {
    const Rig rig = read_rig(arguments.required_text("RIG"));
    const auto device = open_rig(rig, {.same_signal = true, .stop = progress.stop});
    tell_operator("Listening to the signal that is wired to every input.");
    sensors = rig.sensors;
    contents = {.recordings = {record(*device, sensors, kSameSignalS, progress)},
                .findings = findings_of(rig, device->info())};
    progress.check();
  }
  const FrfOptions options{.is_structure = false};
  const std::vector<Channel>& channels = contents->recordings.front().channels;
  std::vector<CalibratedPickup> pickups;
  for (std::size_t i = 0; i < channels.size(); ++i) {
    if (is_motion(channels[i].quantity)) {
      const Measurement measurement =
          measure_compliance(pair_of(contents->recordings, i), options, progress);
      pickups.push_back({sensor_of(channels[i], sensors), calibrate_chain(measurement, {})});
    }
  }
  if (pickups.empty()) {
    throw InputError(contents->recordings.front().name +
                     ": no channel is known to be a pickup. Give the channels their quantities, in "
                     "the rig file or with --columns.");
  }
  Outcome outcome = calibration_job(pickups);
  add_other_findings(outcome, contents->findings);
  return outcome;
}

Outcome calibrate_mass(const Arguments& arguments, const Progress& progress) {
  const std::optional<double> mass_kg = arguments.positive("--mass", dimension::kMass);
  const FrfOptions options{.axes = arguments.axes("--axes"), .is_structure = false};
  std::vector<Sensor> sensors = read_options_from(arguments).sensors;
  TapResult taps;
  if (const std::optional<FileContents> contents = recordings_from(arguments)) {
    FrfOptions hammer = options;
    hammer.excitation = Excitation::hammer;
    taps.measurement = measure_compliance(contents->recordings, hammer, progress);
    add_findings(taps.measurement.findings, contents->findings);
  } else {
    const Rig rig = read_rig(arguments.required_text("RIG"));
    sensors = rig.sensors;
    taps = run_tap_test({.test = {rig, {.free_mass_kg = mass_kg, .stop = progress.stop}},
                         .options = {options, arguments.integer("--hits", 1, 100).value_or(5)}},
                        arguments.display());
  }
  const Recording& record = taps.measurement.hits.front().record;
  const Channel& channel = record.channels[layout_of(record, options).pickups.front().channel];
  const CalibratedPickup pickup{sensor_of(channel, sensors),
                                calibrate_chain(taps.measurement, mass_kg)};
  Outcome outcome = calibration_job({&pickup, 1});
  add_other_findings(outcome, taps.measurement.findings);
  outcome.failure = taps.failure;
  return outcome;
}

}  // namespace

std::vector<Command> calibrate_commands() {
  const Option rig{.name = "RIG",
                   .help = "A rig file or a built-in machine; or recordings made elsewhere",
                   .required = true,
                   .repeatable = true};
  const std::vector<Option> mass{
      rig,
      {"--mass", "MASS", "Of the hanging block with the pickup on it", true},
      {"--hits", "N", "Accepted hits wanted (default 5)"},
      {"--axes", "AXIS", "Which axis of a triaxial pickup lies along the blow (default x)"}};
  return {{.name = "calibrate delay",
           .summary = "Find the delay between channels from one signal wired to every input",
           .example = "taplobe calibrate delay rig.toml",
           .options = joined({{rig}, reading_options()}),
           .run = calibrate_delay},
          {.name = "calibrate mass",
           .summary = "Check the whole chain by hitting a free mass",
           .example = "taplobe calibrate mass rig.toml --mass 1.25kg",
           .options = joined({mass, reading_options()}),
           .run = calibrate_mass}};
}

}  // namespace taplobe
