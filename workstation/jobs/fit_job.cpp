#include "workstation/jobs/fit_job.h"

#include <fmt/core.h>

#include "fitting/plausibility.h"
#include "storage/formats/write_file.h"
#include "workstation/report/fit_view.h"

namespace taplobe {
namespace {

std::string no_force(const Recording& recording) {
  return recording.name +
         " has no force channel. Its ring-down gives frequency and damping only (see taplobe fit), "
         "and no stiffness, so no depth of cut can come from it. Tap with a hammer that measures "
         "force, or name the force's column with --columns.";
}

}  // namespace

std::vector<Frf> FittedSources::frfs() const {
  std::vector<Frf> measured;
  for (const FittedCurve& curve : curves) {
    measured.push_back(curve.measured);
  }
  return measured;
}

FittedSources fit_sources(const Sources& sources, const FitOptions& options,
                          const Progress& progress) {
  FittedSources fitted{.warnings = sources.warnings};
  const std::vector<Frf> frfs = sources.frfs();
  for (const Recording& recording : sources.ring_downs) {
    if (frfs.empty() && !sources.model) {
      throw InputError(no_force(recording));
    }
    add_warnings(fitted.warnings, {no_force(recording)});
  }
  if (!frfs.empty() || !sources.model) {
    FitOptions worded = options;
    for (const Measurement& measurement : sources.measurements) {
      worded.excitation = worded.excitation ? worded.excitation : measurement.excitation;
    }
    fitted.fit = fit_modes(frfs, worded, progress);
    fitted.model = fitted.fit->model;
    fitted.curves = fitted.fit->curves;
    add_warnings(fitted.warnings, fitted.fit->warnings);
  }
  if (sources.model) {
    Model given = *sources.model;
    add_warnings(given.doubts, implausible_values(given));
    for (const Frf& frf : sources.model_frfs) {
      fitted.curves.push_back(compared(given, frf));
    }
    fitted.model = combined(fitted.model, given);
    add_warnings(fitted.warnings, given.doubts);
  }
  return fitted;
}

Outcome fit_outcome(const FittedSources& fitted, const Display& display) {
  const std::optional<Fit>& fit = fitted.fit;
  const std::string verdict =
      fit ? fit->verdict : "These modes were given as a model, so nothing was fitted.";
  Outcome outcome{.json = to_json(fitted.model), .warnings = fitted.warnings};
  Json curves = Json::array();
  for (const FittedCurve& curve : fitted.curves) {
    curves.push(to_json(curve));
  }
  outcome.json.set("relative_error", fit ? Json(fit->relative_error) : Json())
      .set("verdict", verdict)
      .set("curves", curves);
  outcome.document = {.title = "Modes",
                      .answer = {Paragraph{verdict, true}},
                      .evidence = fit_evidence(fitted.curves, display)};
  append(outcome.document.answer, modes_answer(fitted.model, display));
  if (!fitted.curves.empty()) {
    outcome.document.answer.emplace_back(curve_table(fitted.curves, display));
    outcome.files[".csv"] = [curves = fitted.curves] { return to_csv(curves); };
  }
  for (const std::string& extension : model_extensions()) {
    outcome.files[extension] = [model = fitted.model, extension] {
      return write_contents({.model = model}, extension);
    };
  }
  return outcome;
}

Outcome fit_job(const Sources& sources, const FitOptions& options, const Display& display,
                const Progress& progress) {
  return fit_outcome(fit_sources(sources, options, progress), display);
}

}  // namespace taplobe
