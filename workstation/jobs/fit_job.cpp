#include "workstation/jobs/fit_job.h"

#include "fitting/fit_taps.h"
#include "fitting/hidden_advice.h"
#include "fitting/plausibility.h"
#include "storage/database/history.h"
#include "storage/formats/write_file.h"
#include "workstation/report/views/fit_view.h"

namespace taplobe {
namespace {

Finding no_force(const Recording& recording) {
  return Finding::note("no_force",
                       recording.name +
                           " has no force channel, so its ring-down gives frequency and damping "
                           "only, but no stiffness and no depth of cut.",
                       "For those, tap with a hammer that measures force, or say which of the "
                       "columns is the force.");
}

void add_hand_checks(Outcome& outcome, const Sources& sources, const FittedSources& fitted,
                     const Display& display) {
  std::vector<HandCheck> checks;
  Json json = Json::array();
  auto curve = fitted.curves.begin();
  const std::vector<Frf> frfs = sources.frfs();
  for (const Measurement& measurement : sources.measurements) {
    for (std::size_t i = 0; i < measurement.frfs.size(); ++i, ++curve) {
      if (!is_lowest_tap(measurement.frfs[i], frfs)) {
        continue;
      }
      if (const auto check = hand_check(fitted.fit->model, curve->measured, measurement.hits)) {
        checks.push_back(*check);
        json.push(to_json(*check));
      }
    }
  }
  outcome.json.set("hand_checks", json);
  append(outcome.document.evidence, hand_evidence(checks, display));
}

/// Adds each channel's frequencies and damping. Returns all of them, as JSON.
Json add_ring_downs(Outcome& outcome, const std::vector<Recording>& recordings,
                    const std::optional<Band>& band, const Progress& progress) {
  Json all = Json::array();
  Json by_channel = Json::array();
  for (const Recording& recording : recordings) {
    for (const Channel& channel : recording.channels) {
      progress.check();
      std::vector<DecayingMode> modes = free_decay_modes(channel.samples, recording.rate_hz);
      std::erase_if(modes, [&](const DecayingMode& mode) {
        return band && !band->contains(mode.frequency_hz);
      });
      const std::string name =
          recording.name + (recording.channels.size() > 1 ? ", " + channel.name : "");
      if (modes.empty()) {
        outcome.findings.push_back(
            Finding::note("no_ring_down", name + ": nothing in it rings down."));
        continue;
      }
      Json json = Json::array();
      for (const DecayingMode& mode : modes) {
        json.push(to_json(mode));
        all.push(to_json(mode));
      }
      by_channel.push(Json::object({{"name", name}, {"modes", json}}));
      append(outcome.document.answer, {Heading{"Ring-down of " + name}, ring_down_table(modes)});
    }
  }
  outcome.json.set("ring_downs", by_channel);
  return all;
}

Outcome ring_down_outcome(const Sources& sources, const FitOptions& options,
                          const Progress& progress) {
  const std::string verdict =
      "With no force measured, these are frequency and damping only: there is no stiffness.";
  Outcome outcome{.document = {.title = "Ring-down", .answer = {Paragraph{verdict, true}}},
                  .findings = sources.findings};
  const Json modes = add_ring_downs(outcome, sources.ring_downs, options.band, progress);
  if (modes.items().empty()) {
    throw InputError(sources.ring_downs.front().name +
                     " has no force channel, and no ring-down was found in it. Record a tap on the "
                     "still machine, or name the force's column with --columns. For a recording of "
                     "a cut, use taplobe validate.");
  }
  outcome.json.set("modes", modes)
      .set("band_hz", Json())
      .set("relative_error", Json())
      .set("verdict", verdict);
  for (const Recording& recording : sources.ring_downs) {
    add_findings(outcome.findings, {no_force(recording)});
  }
  for (const std::string& extension : model_extensions()) {
    outcome.files[extension] =
        [refusal = no_force(sources.ring_downs.front()).sentence()]() -> std::string {
      throw InputError("No model can be written. " + refusal);
    };
  }
  return outcome;
}

}  // namespace

std::vector<Frf> FittedSources::frfs() const {
  std::vector<Frf> measured;
  for (const FittedCurve& curve : curves) {
    measured.push_back(curve.measured);
  }
  return lowest_taps(measured);
}

FittedSources fit_sources(const Sources& sources, const FitOptions& options,
                          const Progress& progress) {
  FittedSources fitted{.findings = sources.findings};
  const std::vector<Frf> frfs = sources.frfs();
  for (const Recording& recording : sources.ring_downs) {
    if (frfs.empty() && !sources.model) {
      throw InputError(no_force(recording).sentence());
    }
    add_findings(fitted.findings, {no_force(recording)});
  }
  if (frfs.empty() && sources.model && sources.model->modes.empty()) {
    throw InputError("The sources only say what is rigid. Add a tap or a model of what moves.");
  }
  if (!frfs.empty() || !sources.model) {
    FitOptions worded = options;
    for (const Measurement& measurement : sources.measurements) {
      worded.excitation = worded.excitation ? worded.excitation : measurement.excitation;
    }
    fitted.fit = fit_taps(frfs, worded, progress);
    fitted.model = fitted.fit->model;
    for (const Measurement& measurement : sources.measurements) {
      add_findings(fitted.model.findings, lasting(measurement.findings));
    }
    fitted.curves = fitted.fit->curves;
    add_findings(fitted.findings, fitted.fit->findings);
  }
  if (sources.model) {
    Model given = *sources.model;
    add_findings(given.findings, implausible_values(given));
    for (const Frf& frf : lowest_taps(sources.model_frfs)) {
      fitted.curves.push_back(compared(given, frf));
    }
    if (given.hidden.empty()) {  // As in a fit that the first release stored.
      note_measurement(
          given, std::span(fitted.curves).subspan(fitted.fit ? fitted.fit->curves.size() : 0));
    }
    fitted.model = combined(fitted.model, given);
    add_findings(fitted.findings, given.findings);
  }
  // A model file must not lose the doubt that these are the newest tests.
  std::ranges::copy_if(sources.findings, std::back_inserter(fitted.model.findings), is_of_history);
  return fitted;
}

Outcome fit_outcome(const FittedSources& fitted, const Display& display) {
  const std::optional<Fit>& fit = fitted.fit;
  const std::string verdict =
      fit ? fit->verdict : "These modes were given as a model, so nothing was fitted.";
  Outcome outcome{.json = to_json(fitted.model), .findings = fitted.findings};
  if (fit) {
    add_findings(outcome.findings, hidden_mode_findings(*fit));
  }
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
  append(outcome.document.evidence, every_mode_evidence(fitted.model, display));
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
  if (!sources.ring_downs.empty() && sources.measurements.empty() && !sources.model) {
    return ring_down_outcome(sources, options, progress);
  }
  const FittedSources fitted = fit_sources(sources, options, progress);
  Outcome outcome = fit_outcome(fitted, display);
  add_hand_checks(outcome, sources, fitted, display);
  add_ring_downs(outcome, sources.ring_downs, options.band, progress);
  return outcome;
}

}  // namespace taplobe
