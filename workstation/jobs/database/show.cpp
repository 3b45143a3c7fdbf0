#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "storage/formats/write_file.h"
#include "storage/text/csv_writer.h"
#include "workstation/jobs/database/attributes_view.h"
#include "workstation/jobs/database_job.h"
#include "workstation/jobs/fit_job.h"
#include "workstation/report/views/coefficients_view.h"
#include "workstation/report/views/fit_view.h"
#include "workstation/report/views/lobes_view.h"

namespace taplobe {
namespace {

Json sensors_json(const std::vector<Sensor>& sensors) {
  Json list = Json::array();
  for (const Sensor& sensor : sensors) {
    list.push(Json::object({{"name", sensor.name},
                            {"quantity", to_string(sensor.quantity)},
                            {"sensitivity_v_per_si", sensor.volts_per_si},
                            {"serial", sensor.serial},
                            {"calibrated", sensor.calibrated}}));
  }
  return list;
}

void show_tests(const std::vector<StoredTest>& tests, const std::vector<std::string>& in_use,
                Outcome& outcome) {
  Json list = Json::array();
  Table table{{"Test", "Date", "Holds", "Hits", "State", "Operator", "Notes"}};
  for (const StoredTest& test : tests) {
    std::vector<std::string> axes;
    std::size_t hits = 0;
    int used = 0;
    for (const Measurement& measurement : test.measurements) {
      for (const Frf& frf : measurement.frfs) {
        axes.push_back((frf.body == Body::workpiece ? "workpiece:" : "") + to_string(frf.axes));
      }
      hits += measurement.hits.size();
      used += measurement.hits_used();
    }
    const bool current = std::ranges::count(in_use, test.id) > 0;
    list.push(Json::object({{"id", test.id},
                            {"date", test.info.date},
                            {"operator", test.info.operator_name},
                            {"notes", test.info.notes},
                            {"origin", test.info.origin},
                            {"axes", axes},
                            {"has_model", test.model.has_value()},
                            {"hits", hits},
                            {"hits_used", used},
                            {"finished", test.finished},
                            {"in_use", current},
                            {"sensors", sensors_json(test.info.sensors)}}));
    if (test.model) {
      axes.emplace_back("a model");
    }
    table.rows.push_back({test.id, test.info.date.substr(0, 10), word_list(axes, "and"),
                          hits > 0 ? fmt::format("{} of {}", used, hits) : "",
                          !test.finished ? (test.live ? "interrupted" : "no result")
                          : current      ? "in use"
                                         : "replaced",
                          test.info.operator_name, test.info.notes});
  }
  outcome.json.set("tests", std::move(list));
  outcome.document.answer.push_back(tests.empty() ? Block(Paragraph{"It has no test yet."})
                                                  : Block(std::move(table)));
}

Json fits_json(const std::vector<StoredFit>& fits) {
  Json list = Json::array();
  for (const StoredFit& fit : fits) {
    list.push(Json::object({{"id", fit.id},
                            {"date", fit.date},
                            {"tests", fit.tests},
                            {"relative_error", fit.relative_error},
                            {"updated", fit.updated}}));
  }
  return list;
}

void show_trials(const std::vector<StoredTrials>& batches, const Display& display,
                 Outcome& outcome) {
  Json list = Json::array();
  Table table{{"Batch", "Date", display.spindle_speed.label("Speed"), display.length.label("Depth"),
               "Result", "Note"}};
  for (const StoredTrials& batch : batches) {
    for (const TrialCut& cut : batch.cuts) {
      list.push(Json::object({{"id", batch.id},
                              {"date", cut.date},
                              {"rpm", to_rpm(cut.rev_per_s)},
                              {"depth_mm", cut.depth_m * 1e3},
                              {"chatter", cut.chatter},
                              {"chatter_hz", cut.chatter_hz},
                              {"note", cut.note}}));
      table.rows.push_back({batch.id, cut.date, fmt::format("{:.7g}", to_rpm(cut.rev_per_s)),
                            display.length.number(cut.depth_m), cut.chatter ? "chatter" : "stable",
                            cut.note});
    }
  }
  outcome.json.set("trials", std::move(list));
  if (!table.rows.empty()) {
    append(outcome.document.answer, {Heading{"Trial cuts"}, std::move(table)});
  }
}

void show_coefficients(const std::vector<StoredCoefficients>& stored, const Display& display,
                       Outcome& outcome) {
  Json list = Json::array();
  Table table{{"Stored as", "Date", "Material", display.pressure.label("kt"),
               display.pressure.label("kr"), "From"}};
  for (const auto& [id, date, measured] : stored) {
    list.push(Json::object({{"id", id}, {"date", date}}).merge(to_json(measured)));
    table.rows.push_back({id, date.substr(0, 10), measured.material,
                          display.pressure.number(measured.value.kt_pa),
                          display.pressure.number(measured.value.kr_pa),
                          measured.from_power ? "spindle power" : "dynamometer"});
  }
  outcome.json.set("coefficients", std::move(list));
  if (!stored.empty()) {
    append(outcome.document.answer, {Heading{"Measured coefficients"}, std::move(table)});
  }
}

std::string modes_csv(const std::string& name, const Model& model) {
  CsvWriter csv({"name", "frequency_hz", "damping_ratio", "stiffness_n_per_m", "angle_deg"});
  for (const Mode& mode : model.modes) {
    csv.text(name)
        .number(mode.frequency_hz)
        .number(mode.damping_ratio)
        .number(mode.stiffness_n_per_m);
    csv.number(mode.direction.angle_rad() / kDegree).end_row();
  }
  return csv.take();
}

void offer(const FileContents& contents, const std::vector<std::string>& extensions,
           Outcome& outcome) {
  const auto shared = std::make_shared<const FileContents>(contents);
  for (const std::string& extension : extensions) {
    outcome.files[extension] = [shared, extension] { return write_contents(*shared, extension); };
  }
}

void show_modes(const Sources& sources, const Display& display, Outcome& outcome,
                const Progress& progress) {
  FileContents contents{.frfs = sources.model_frfs.empty() ? sources.frfs() : sources.model_frfs};
  try {
    const FittedSources fitted = fit_sources(sources, {}, progress);
    add_findings(outcome.findings, fitted.findings);
    outcome.json.merge(to_json(fitted.model));
    append(outcome.document.answer, {Heading{"Modes"}, mode_table(fitted.model, display)});
    outcome.document.evidence = fit_evidence(fitted.curves, display);
    offer({.model = fitted.model}, model_extensions(), outcome);
    outcome.files[".csv"] = [name = sources.names.front(), model = fitted.model] {
      return modes_csv(name, model);
    };
  } catch (const InputError& error) {
    outcome.findings.push_back(Finding::stop("poor_fit", error.what()));
  }
  if (!contents.frfs.empty()) {
    offer(contents, frf_extensions(), outcome);
  }
}

}  // namespace

Outcome show_job(const Configuration& configuration, const Display& display,
                 const Progress& progress) {
  CurrentState state = current_state(configuration, {}, progress);
  Outcome outcome{.document = {configuration.name()}, .findings = state.findings};
  Findings findings;
  const Attributes attributes = configuration.attributes(findings);
  outcome.json = Json::object({{"name", configuration.name()},
                               {"attributes", to_json(attributes)},
                               {"modes", Json::array()}});
  outcome.document.answer.emplace_back(Paragraph{
      configuration.name() + (attributes.empty() ? "" : ": " + describe(attributes)), true});
  show_tests(configuration.tests(Configuration::Samples::leave, findings), state.tests, outcome);
  outcome.json.set("fits", fits_json(configuration.fits(findings)));
  if (!state.tests.empty()) {
    show_modes(sources_of(std::move(state), configuration.name()), display, outcome, progress);
  }
  show_trials(configuration.trial_batches(findings), display, outcome);
  show_coefficients(configuration.coefficients(findings), display, outcome);
  add_findings(outcome.findings, findings);
  return outcome;
}

Outcome hits_job(const Configuration& configuration, const Progress& progress) {
  Outcome outcome;
  FileContents contents;
  const CurrentState state = current_state(configuration, {}, progress);
  outcome.findings = state.findings;
  for (const std::string& id : state.tests) {
    StoredTest test = configuration.test(id, outcome.findings);
    for (std::size_t i = 0; i < test.measurements.size(); ++i) {
      Measurement& measurement = test.measurements[i];
      const Axes axes = test.info.settings.axes.value_or(
          measurement.frfs.empty() ? Axes{} : measurement.frfs.front().axes);
      std::vector<Recording>& records = test.shaken[i];
      for (Hit& hit : measurement.hits) {
        records.push_back(std::move(hit.record));
      }
      for (Recording& record : records) {
        for (Channel& channel : record.channels) {
          channel.direction = channel.direction.value_or(
              channel.quantity == Quantity::force ? axes.force : axes.response);
        }
        if (record.length() > 0) {
          contents.recordings.push_back(std::move(record));
        }
      }
    }
  }
  if (contents.recordings.empty()) {
    throw InputError(in_quotes(configuration.name()) +
                     " holds no raw hits. Export it without --hits.");
  }
  outcome.json =
      Json::object({{"name", configuration.name()}, {"hits", contents.recordings.size()}});
  outcome.document.answer.emplace_back(Paragraph{fmt::format(
      "Raw recordings of {1}: {0}.", contents.recordings.size(), configuration.name())});
  offer(contents, recording_extensions(), outcome);
  return outcome;
}

}  // namespace taplobe
