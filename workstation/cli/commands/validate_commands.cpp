#include <fmt/core.h>

#include "acquisition/live/capture.h"
#include "base/text.h"
#include "stability/simulation/record_cut.h"
#include "storage/formats/write_file.h"
#include "storage/settings/rig_file.h"
#include "workstation/cli/commands.h"
#include "workstation/cli/tap_prompt.h"
#include "workstation/jobs/listening/trial_job.h"
#include "workstation/jobs/listening/validate_job.h"
#include "workstation/jobs/lobes_job.h"
#include "workstation/options/cut_options.h"
#include "workstation/options/source_options.h"
#include "workstation/options/validate_options.h"

namespace taplobe {
namespace {

Recording read_recording(const std::string& path, const Arguments& arguments, Findings& findings) {
  FileContents contents = read_file(path, read_options_from(arguments));
  add_findings(findings, contents.findings);
  if (contents.recordings.empty()) {
    throw InputError(fmt::format(
        "{} holds {}. Name a recording of the sound or the vibration through time.", path,
        contents.model || !contents.frfs.empty() ? "a model or an FRF, which goes after --model"
                                                 : "no recording"));
  }
  if (contents.recordings.size() > 1) {
    findings.push_back(Finding::note("several_recordings",
                                     fmt::format("{} holds {} recordings, and the first is used.",
                                                 path, contents.recordings.size()),
                                     "Choose another if that is the wrong one."));
  }
  return std::move(contents.recordings.front());
}

/// A simulated machine has no operator, so it makes the cut that the request describes.
Recording simulated_recording(const Rig& rig, const ValidateRequest& request, double duration_s,
                              const Progress& progress) {
  if (!request.cut || !request.depth_m) {
    throw InputError(
        rig.name +
        " is a simulated machine, which must be told what to cut. Add --cut and --depth.");
  }
  return record_cut(*rig.truth, *request.cut, request.rev_per_s, *request.depth_m,
                    {.quantity = Quantity::acceleration,
                     .directions = {kAxisX, kAxisY},
                     .entry_s = 0.05,
                     .cutting_s = duration_s,
                     .force_noise = 0.03,
                     .noise = 0.02},
                    progress);
}

Recording live_recording(const Arguments& arguments, const ValidateRequest& request,
                         Findings& findings, const Progress& progress) {
  const double duration_s = arguments.positive("--duration", dimension::kTime)
                                .value_or(usual_recording_s(request.rev_per_s));
  const Rig rig = read_rig(arguments.required_text("--live"), database_from(arguments));
  if (rig.simulated()) {
    findings.push_back(simulated_finding());
    return simulated_recording(rig, request, duration_s, progress);
  }
  const std::unique_ptr<Device> device =
      open_rig(without_hammer(rig), at_terminal(rig, {.stop = progress.stop}));
  add_findings(findings, device->info().findings);
  return record(*device, rig.sensors, duration_s, progress);
}

void require_consistent(const Arguments& arguments) {
  const auto need = [&](const char* given, bool present, const char* message) {
    if (arguments.has(given) && !present) {
      throw InputError(message);
    }
  };
  const bool recorded = arguments.has("RECORDING") || arguments.has("--live");
  need("RECORDING", !arguments.has("--live"), "Both a recording and --live were given. Keep one.");
  need("--duration", arguments.has("--live"),
       "--duration is for --live. Choose a part of a file with --from and --to.");
  need("--save", recorded && arguments.has("--depth"),
       "--save stores a trial cut, which needs a recording and its --depth.");
  const bool cut_given = has_cut(arguments, {"--teeth"});
  need("--model", cut_given && (arguments.has("--depth") || !recorded),
       "A prediction needs the cut and its depth as well as the model. Add --cut and --depth.");
  need("--rpm", arguments.has("--teeth") || cut_given,
       "The number of teeth is not known. Give it with --teeth (1 for a lathe), or give --cut.");
}

ValidateRequest request_from(const Arguments& arguments, Findings& findings,
                             const Progress& progress) {
  ValidateRequest request = validate_request_from(arguments);
  if (const auto path = arguments.text("--idle")) {
    request.idle = read_recording(*path, arguments, findings);
  }
  if (arguments.has("--model")) {
    PreparedStructure prepared = prepare_structure(
        load_sources(arguments.texts("--model"), {.database = database_from(arguments)}, progress),
        {}, progress);
    add_findings(findings, prepared.structure.findings);
    request.structure = std::move(prepared.structure);
  }
  return request;
}

void save(const Configuration& configuration, ValidatedCut& validated, const Recording& recording,
          const Display& display) {
  Outcome& outcome = validated.outcome;
  if (!validated.trial) {
    outcome.findings.push_back(
        Finding::note("trial_not_stored",
                      "The cut was not stored, since the recording does not show what it did."));
    return;
  }
  const std::string file = std::filesystem::path(recording.name).filename().string();
  if (validated.trial->note.empty() && is_plain_text(file)) {
    validated.trial->note = "heard in " + file;
  }
  const Outcome stored = add_trials_job(configuration, {*validated.trial}, display);
  outcome.json.set("saved", stored.json["id"]);
  outcome.document.answer.push_back(stored.document.answer.front());
  std::get<Paragraph>(outcome.document.answer.back()).prominent = false;
  add_findings(outcome.findings, stored.findings);
}

Outcome run_validate(const Arguments& arguments, const Progress& progress) {
  require_consistent(arguments);
  std::optional<Configuration> configuration;
  if (const auto name = arguments.text("--save")) {
    configuration.emplace(database_from(arguments), *name);
    configuration->require();
    configuration->require_writable();
  }
  Findings findings;
  const ValidateRequest request = request_from(arguments, findings, progress);
  const bool live = arguments.has("--live");
  if (!live && !arguments.has("RECORDING")) {
    Outcome outcome = forecast_job(request, progress);
    add_findings(outcome.findings, findings);
    return outcome;
  }
  Findings of_recording;
  const auto recording = std::make_shared<const Recording>(
      live ? live_recording(arguments, request, of_recording, progress)
           : read_recording(arguments.required_text("RECORDING"), arguments, of_recording));

  // Ctrl-C ends a live recording, and what has come is still judged.
  const bool ended_early = live && progress.stop.stop_requested();
  ValidatedCut validated = validate_job(
      *recording, request, {progress.on_advance, ended_early ? std::stop_token() : progress.stop});
  add_findings(validated.outcome.findings, findings);
  validated.add_recording_findings(of_recording);
  validated.outcome.json.set("saved", Json());
  if (configuration) {
    save(*configuration, validated, *recording, request.display);
  }
  for (const std::string& extension : recording_extensions()) {
    validated.outcome.files[extension] = [recording, extension] {
      return write_contents({.recordings = {*recording}}, extension);
    };
  }
  return std::move(validated.outcome);
}

}  // namespace

std::vector<Command> validate_commands() {
  Command command{
      .name = "validate",
      .summary = "Tell from a recording whether a cut chattered, and compare with the prediction",
      .example = "taplobe validate cut.wav --rpm 12000 --teeth 4 -o report.html",
      .options = joined(
          {{{"RECORDING", "",
             "Sound, video or vibration of the cut; leave out with --live, or to foresee forced "
             "vibration from --idle"}},
           validate_options(),
           {{"--idle", "RECORDING",
             "The same sensor with the spindle turning and the tool in the air"},
            {.name = "--model",
             .value_name = "SOURCE",
             .help = "What predicts the cut: a model, FRF, tap or db: entry",
             .repeatable = true},
            {"--live", "RIG", "Record the cut now, from this rig's device"},
            {"--duration", "T",
             "Length of a live recording (5s, or 40 revolutions); Ctrl-C ends it early"},
            {"--save", "NAME", "Store the result as a trial cut of MACHINE/CONFIGURATION"}},
           reading_options(),
           {database_option()}}),
      .outputs = recording_extensions(),
      .run = run_validate};
  command.outputs.insert(command.outputs.begin(), {".html", ".svg"});
  return {command};
}

}  // namespace taplobe
