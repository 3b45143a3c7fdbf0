#include <algorithm>

#include "workstation/jobs/listening/trial_job.h"
#include "workstation/options/cut_options.h"
#include "workstation/options/database_options.h"
#include "workstation/options/validate_options.h"
#include "workstation/server/api/routes.h"
#include "workstation/server/payloads.h"
#include "workstation/server/responses.h"

namespace taplobe {
namespace {

Response validate(const Call& call) {
  const std::vector<FileBytes> files = call.files();
  const FileBytes& file = files.front();
  const FileContents contents = read_contents(file.bytes, file.name, call.read_options());
  if (files.size() > 1 || contents.recordings.empty()) {
    throw InputError(file.name + ": a cut is judged from one recording of its sound or vibration.");
  }
  ValidatedCut validated =
      validate_job(contents.recordings.front(), validate_request(call), call.progress());
  add_findings(validated.outcome.findings, contents.findings);
  return call.text("format") ? call.answer(validated.outcome, "cut")
                             : json_response(verdict_json(validated));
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

std::vector<Route> trial_routes() {
  return {{"validate", Carries::file, validate},
          {"trial/add", Carries::json, add_trial},
          {"trial/learn", Carries::json, learn}};
}

}  // namespace taplobe
