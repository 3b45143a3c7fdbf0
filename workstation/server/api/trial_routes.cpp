#include <fmt/core.h>

#include <algorithm>

#include "storage/disk.h"
#include "workstation/jobs/listening/trial_job.h"
#include "workstation/options/cut_options.h"
#include "workstation/options/database_options.h"
#include "workstation/options/validate_options.h"
#include "workstation/server/api/routes.h"
#include "workstation/server/payloads.h"
#include "workstation/server/responses.h"

namespace taplobe {
namespace {

/// The request's one file, whose first recording is used.
FileContents uploaded_recording(const Call& call) {
  const std::vector<FileBytes> files = call.files();
  const FileBytes& file = files.front();
  FileContents contents = read_contents(file.bytes, file.name, call.read_options());
  if (files.size() > 1 || contents.recordings.empty()) {
    throw InputError(file.name + ": a cut is judged from one recording of its sound or vibration.");
  }
  return contents;
}

Response validate(const Call& call) {
  const FileContents contents = uploaded_recording(call);
  ValidateRequest request = validate_request(call);
  const Findings of_idle = add_idle(call, request);
  ValidatedCut validated = validate_job(contents.recordings.front(), request, call.progress());
  validated.add_recording_findings(contents.findings);
  add_findings(validated.outcome.findings, of_idle);
  return call.text("format") ? call.answer(validated.outcome, "cut")
                             : json_response(verdict_json(validated));
}

Response hold_idle(const Call& call) {
  FileContents contents = uploaded_recording(call);
  require_audible_idle(contents.recordings.front(), validate_request(call), call.progress());
  return json_response(call.bench().idle_recordings.hold(
      {std::move(contents.recordings.front()), std::move(contents.findings)}));
}

Response forecast(const Call& call) {
  call.required_text("idle");
  ValidateRequest request = validate_request(call);
  const Findings of_idle = add_idle(call, request);
  if (!request.structure) {
    throw InputError("Forced vibration is foreseen from the tool's modes. Tap the tool first.");
  }
  Outcome outcome = forecast_job(request, call.progress());
  add_findings(outcome.findings, of_idle);
  add_findings(outcome.findings, request.structure->findings);
  return call.answer(outcome, "forced vibration");
}

Response import_trials(const Call& call) {
  const std::vector<FileBytes> files = call.files();
  const FileBytes& file = files.front();
  if (files.size() > 1 || file.bytes.size() > kMaxSettingsBytes) {
    throw InputError(fmt::format("{}: a log of trial cuts is one file of at most {} MB.", file.name,
                                 kMaxSettingsBytes >> 20));
  }
  TrialLog log = parse_trial_log(file.bytes, file.name, call.text("sheet"));
  log.trials = with_set_up_from(call.arguments(trial_set_up_options()), std::move(log.trials));
  return call.answer(import_trials_job(call.configuration(), std::move(log), call.display()),
                     "trials");
}

Response add_trial(const Call& call) {
  const TrialCut trial = trial_from(call.arguments(trial_options()), call.flag("chatter"));
  return call.answer(add_trials_job(call.configuration(), {trial}, call.display()), "trial");
}

Response learn(const Call& call) {
  const LearnRequest request{.database = call.bench().database,
                             .configuration = call.configuration().name(),
                             .cut = call.cut(),
                             .speeds = call.speeds(),
                             .display = call.display()};
  return call.answer(learn_job(request, call.progress()), "learnt");
}

bool has_test(const Configuration& configuration) {
  Findings ignored;  // Loading the model gives the same ones.
  return std::ranges::any_of(configuration.tests(Configuration::Samples::leave, ignored),
                             &StoredTest::finished);
}

}  // namespace

ValidateRequest validate_request(const Call& call) {
  const Arguments arguments = call.arguments(validate_options());
  ValidateRequest request = validate_request_from(arguments);
  // The configuration's model is always compared with the cut, so both must be known.
  request.cut = call.cut();
  request.depth_m = planned_depth_from(arguments);
  if (has_test(call.configuration())) {
    request.structure = call.loaded()->prepared.structure;
  }
  return request;
}

Findings add_idle(const Call& call, ValidateRequest& request) {
  const std::optional<std::string> id = call.text("idle");
  if (!id) {
    return {};
  }
  const std::shared_ptr<const IdleRecording> idle = call.bench().idle_recordings.find(*id);
  request.idle = idle->recording;
  return idle->findings;
}

std::vector<Route> trial_routes() {
  return {
      {"validate", Carries::file, validate},      {"idle/add", Carries::file, hold_idle},
      {"idle/forecast", Carries::json, forecast}, {"trial/import", Carries::file, import_trials},
      {"trial/add", Carries::json, add_trial},    {"trial/learn", Carries::json, learn}};
}

}  // namespace taplobe
