#include "workstation/jobs/predicting/tapped_spindle.h"

#include <algorithm>

#include "fitting/coupling/judging/own_joint.h"
#include "fitting/fit_taps.h"
#include "storage/database/sitting.h"

namespace taplobe {

Sources load_taps(const std::vector<std::string>& names, SourceOptions options,
                  const Progress& progress) {
  options.use_stored_fit = false;
  std::vector<std::string> each;
  Findings of_history;
  for (const std::string& name : names) {
    std::vector<std::string> ids;
    if (const auto stored = configuration_name(name, options.database);
        stored && name == database_source(*stored)) {
      const CurrentState state = current_state({options.database, *stored});
      add_findings(of_history, state.findings);
      ids = taps_at_each_height(state);
    }
    for (const std::string& id : ids) {
      each.push_back(std::string(name).append("@").append(id));
    }
    if (ids.empty()) {
      each.push_back(name);
    }
  }
  Sources sources = load_sources(each, options, progress);
  sources.names = names;
  add_findings(sources.findings, of_history);
  for (Measurement& measurement : sources.measurements) {
    if (std::ranges::all_of(measurement.frfs, [](const Frf& frf) {
          return frf.heights.pickup_m != frf.heights.blow_m;
        })) {
      // A tap between two heights is not meant to be a driving point.
      for (const Finding& finding : measurement.findings) {
        if (finding.code == "not_driving_point") {
          std::erase(sources.findings, finding);
        }
      }
      std::erase_if(measurement.findings,
                    [](const Finding& finding) { return finding.code == "not_driving_point"; });
    }
    add_findings(sources.findings, measurement.findings);
  }
  return sources;
}

TappedSpindle tapped_spindle(const Sources& sources, const coupling::Assembly& tapped,
                             const std::optional<Band>& band, const Progress& progress) {
  TappedSpindle spindle{.beside = sources.model.value_or(Model{}), .findings = sources.findings};
  if (std::ranges::count(spindle.beside.modes, Body::tool, &Mode::body) > 0) {
    throw InputError(
        "A source is a model of the tool, which has lost how the spindle tilts. Give the taps "
        "themselves, at two heights in each direction: x@0mm=FILE x@0mm,80mm=FILE.");
  }
  std::vector<Frf> of_tool;
  std::vector<Frf> of_workpiece;
  for (Frf& frf : sources.frfs()) {
    (frf.body == Body::tool ? of_tool : of_workpiece).push_back(std::move(frf));
  }
  spindle.fit = coupling::fit_spindle_and_joint(of_tool, tapped, band, progress);
  if (!of_workpiece.empty()) {
    spindle.beside = combined(spindle.beside, fit_taps(of_workpiece, {}, progress).model);
  }
  add_findings(spindle.findings, spindle.fit.findings);
  add_findings(spindle.findings, spindle.beside.findings);
  spindle.fit.findings = lasting(spindle.findings);
  return spindle;
}

}  // namespace taplobe
