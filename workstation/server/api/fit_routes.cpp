#include "storage/database/current.h"
#include "workstation/jobs/fit_job.h"
#include "workstation/jobs/frf_job.h"
#include "workstation/options/source_options.h"
#include "workstation/options/test_options.h"
#include "workstation/report/findings_json.h"
#include "workstation/server/api/routes.h"
#include "workstation/server/payloads.h"
#include "workstation/server/responses.h"

namespace taplobe {
namespace {

/// The modes that the fit's JSON lists.
std::vector<Mode> listed_modes(const Model& model) {
  std::vector<Mode> modes = model.modes;
  std::erase_if(modes, [](const Mode& mode) { return mode.residual; });
  return modes;
}

/// A curve for drawing, with the indices of the modes that show in it.
Json drawn_json(const FittedCurve& curve, const Model& model) {
  constexpr double kLeastFactor = 1e-3;
  const Frf thin = thinned(curve.measured);
  const std::vector<Mode> modes = listed_modes(model);
  std::vector<std::size_t> showing;
  for (std::size_t i = 0; i < modes.size(); ++i) {
    if (modes[i].body == thin.body &&
        std::abs(direction_factor(modes[i], thin.axes)) > kLeastFactor) {
      showing.push_back(i);
    }
  }
  Json json = curve_json(thin);
  json.set("fitted", parts_json(modelled_lines(model, thin)))
      .set("relative_error", curve.relative_error)
      .set("modes", showing);
  return json;
}

Response show_fit(const Call& call) {
  const FittedSources fitted = fit_sources(call.loaded()->sources, {}, call.progress());
  Outcome outcome = fit_outcome(fitted, call.display());
  Json lines = Json::array();
  for (const FittedCurve& curve : fitted.curves) {
    lines.push(drawn_json(curve, fitted.model));
  }
  outcome.json.set("lines", std::move(lines));
  return call.answer(outcome, "modes");
}

/// An edit starts from the present modes, so that the others stay where they are.
FitOptions edit_of(const Call& call, const CurrentState& state) {
  FitOptions options = fit_range_from(call.arguments(fit_range_options()));
  Model present = state.fit ? state.fit->model : Model();
  const std::vector<Mode> listed = listed_modes(present);
  if (const auto number = call.integer("remove_mode", 1, static_cast<int>(listed.size()))) {
    const Mode& mode = listed[static_cast<std::size_t>(*number - 1)];
    options.removed = {{mode.frequency_hz, mode.direction}};
  }
  if (const auto frequency_hz = call.positive("add_hz")) {
    const std::optional<Axes> axes = call.arguments({axes_option()}).axes("--axes");
    options.added = {{*frequency_hz, axes ? std::optional(axes->force) : std::nullopt}};
  }
  if (!options.added.empty() || !options.removed.empty()) {
    // Modes from model files come last, and are not fitted.
    const std::size_t given = state.model ? state.model->modes.size() : 0;
    present.modes.resize(present.modes.size() - std::min(given, present.modes.size()));
    options.start = std::move(present.modes);
  }
  return options;
}

Response refit(const Call& call) {
  const Configuration configuration = call.configuration();
  const CurrentState state = current_state(configuration, {}, call.progress());
  const FittedSources fitted =
      fit_sources(sources_of(state, configuration.name(), /*use_stored_fit=*/false),
                  edit_of(call, state), call.progress());
  if (!fitted.fit) {
    throw InputError("These modes came from a model file: there is no measurement to fit again.");
  }
  const std::string id = configuration.add_fit(
      {.tests = state.tests, .model = fitted.model, .relative_error = fitted.fit->relative_error});
  return json_response(Json::object({{"id", id}}).merge(findings_json(fitted.fit->findings)));
}

Response show_measurement(const Call& call) {
  const CurrentState state = current_state(call.configuration(), {}, call.progress());
  if (state.measurements.empty()) {
    throw InputError("This configuration holds no measurement. Tap it, or drop in a file.");
  }
  std::vector<std::string> wanted;
  if (const std::optional<std::string> format = call.text("format")) {
    wanted.push_back("." + *format);
  }
  return call.answer(frf_job(state.measurements, call.display(), wanted, call.progress()),
                     "compliance");
}

}  // namespace

std::vector<Route> fit_routes() {
  return {{"fit", Carries::json, show_fit},
          {"refit", Carries::json, refit},
          {"frf", Carries::json, show_measurement}};
}

}  // namespace taplobe
