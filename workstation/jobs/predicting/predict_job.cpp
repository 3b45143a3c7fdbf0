#include "workstation/jobs/predicting/predict_job.h"

#include <algorithm>

#include <fmt/core.h>

#include "fitting/coupling/judging/learn_joint.h"
#include "fitting/coupling/putting_on/predict.h"
#include "stability/frequency_domain/compliance.h"
#include "storage/formats/write_file.h"
#include "storage/settings/assemblies/assembly_file.h"
#include "workstation/report/views/fit_view.h"

namespace taplobe {
namespace {

using coupling::Landmarks;
using coupling::Nearness;

Plot predicted_plot(const Model& model, const Display& display) {
  Plot plot{.title = "Predicted real part at the tip",
            .x = {display.frequency.label("Frequency"), 0.0, model.band.high_hz},
            .y = {display.compliance.label("Real part")},
            .caption =
                "The deepest trough sets the limit at any speed. No hammer has touched this tool."};
  for (const Direction& direction : model.measured_directions) {
    Series& series = plot.series.emplace_back(Series{to_string(direction)});
    for (const double hz : resonance_grid(model.modes, 2)) {
      if (model.band.contains(hz)) {
        series.x.push_back(hz);
        series.y.push_back(
            display.compliance.value(compliance(model, {direction, direction}, hz).real()));
      }
    }
  }
  return plot;
}

Json landmarks_json(const Landmarks& landmarks) {
  return Json::object(
      {{"peak_hz", landmarks.peak_hz}, {"least_real_m_per_n", -landmarks.trough_m_per_n}});
}

Json nearness_json(const std::vector<Nearness>& all) {
  Json list = Json::array();
  for (const Nearness& one : all) {
    list.push(Json::object({{"axes", to_string(one.direction)},
                            {"tapped", landmarks_json(one.tapped)},
                            {"predicted", landmarks_json(one.predicted)},
                            {"learnt", one.learnt ? landmarks_json(*one.learnt) : Json()}}));
  }
  return list;
}

Table nearness_table(const std::vector<Nearness>& all, const Display& display) {
  Table table{{"Along", "", "Main peak (Hz)", "Off by (%)",
               display.compliance.label("Least real part"), "Off by (%)"}};
  for (const Nearness& one : all) {
    const auto add = [&](const std::string& name, const Landmarks& landmarks) {
      const auto off = [&](double Landmarks::*figure) {
        return &landmarks == &one.tapped || one.tapped.*figure == 0
                   ? ""
                   : fmt::format("{:.1f}", 100 * (landmarks.*figure / one.tapped.*figure - 1));
      };
      table.rows.push_back({to_string(one.direction), name, significant(landmarks.peak_hz, 4),
                            off(&Landmarks::peak_hz),
                            display.compliance.number(-landmarks.trough_m_per_n),
                            off(&Landmarks::trough_m_per_n)});
    };
    add("tapped", one.tapped);
    add("predicted", one.predicted);
    if (one.learnt) {
      add("with the learnt joint", *one.learnt);
    }
  }
  return table;
}

void add_lesson(Outcome& outcome, const coupling::JointLesson& lesson,
                const coupling::Assembly& assembly, const Display& display) {
  const double shank_m = assembly.segments[lesson.segment].top_diameter_m();
  add_nearness(outcome, lesson.nearness, lesson.joint, shank_m, display);
  if (const std::optional<coupling::Joint>& joint = lesson.joint) {
    outcome.json.set("joint", outcome.json["joint"].set("segment", lesson.segment + 1));
    append(outcome.document.answer,
           {Paragraph{
                fmt::format("This is the joint that the taps show. Put the line in segment {} of "
                            "{}, and in any other cutter in that kind of holder:",
                            lesson.segment + 1, assembly.name)},
            Verbatim{joint_line(*joint, shank_m) + "\n"}});
  }
}

}  // namespace

void add_nearness(Outcome& outcome, const std::vector<Nearness>& nearness,
                  const std::optional<coupling::Joint>& joint, double shank_m,
                  const Display& display) {
  outcome.json.set("nearness", nearness_json(nearness));
  append(outcome.document.answer,
         {Heading{"How near the prediction was"}, nearness_table(nearness, display)});
  if (joint) {
    outcome.json.set("joint",
                     Json::object({{"stiffness_n_per_m", 1 / joint->m_per_n},
                                   {"rotational_stiffness_nm_per_rad", 1 / joint->rad_per_nm},
                                   {"loss_factor", joint->loss_factor},
                                   {"spread", joint->spread},
                                   {"loss_spread", joint->loss_spread},
                                   {"line", joint_line(*joint, shank_m)}}));
  }
}

Outcome predict_job(const TappedSpindle& spindle, const coupling::Assembly& assembly,
                    const std::optional<Sources>& own_taps, const Display& display,
                    const Progress& progress) {
  progress.advance("Putting the tool on", 0);
  const Model tool = coupling::predict(spindle.fit, assembly);
  Model model = combined(tool, spindle.beside);
  std::optional<coupling::JointLesson> lesson;
  if (own_taps) {
    lesson = coupling::learn_joint(spindle.fit, assembly, own_taps->frfs(), progress);
    // The model is of the tool as it was described, which only a stop of the lesson bears on.
    std::ranges::copy_if(lesson->findings, std::back_inserter(model.findings),
                         [](const Finding& finding) { return finding.severity == Severity::stop; });
  }
  const std::string verdict = fmt::format("These modes are predicted for {}, from taps on {}.",
                                          assembly.name, spindle.fit.tapped.name);
  Outcome outcome{.json = to_json(model),
                  .document = {.title = "Predicted modes", .answer = {Paragraph{verdict, true}}},
                  .findings = model.findings};
  add_findings(outcome.findings, spindle.findings);
  Json curves = Json::array();
  for (const FittedCurve& curve : spindle.fit.curves) {
    curves.push(to_json(curve));
  }
  outcome.json.set("relative_error", spindle.fit.relative_error)
      .set("verdict", verdict)
      .set("curves", curves)
      .set("predicted", true)
      .set("overhang_mm", 1e3 * coupling::overhang_m(assembly))
      .set("nearness", Json::array())
      .set("joint", Json());
  append(outcome.document.answer, modes_answer(model, display));
  outcome.document.answer.emplace_back(predicted_plot(tool, display));
  if (lesson) {
    add_findings(outcome.findings, own_taps->findings);
    add_findings(outcome.findings, lesson->findings);
    add_lesson(outcome, *lesson, assembly, display);
  }
  outcome.document.evidence = every_mode_evidence(model, display);
  append(outcome.document.evidence,
         {Heading{"The taps"},
          Paragraph{fmt::format("Each tap beside the fitted spindle with {} on it, pickup and all.",
                                spindle.fit.tapped.name)},
          curve_table(spindle.fit.curves, display)});
  append(outcome.document.evidence, fit_evidence(spindle.fit.curves, display));
  for (const std::string extension : {".toml", ".h5"}) {
    outcome.files[extension] = [model, extension] {
      return write_contents({.model = model}, extension);
    };
  }
  return outcome;
}

}  // namespace taplobe
