#include "workstation/jobs/untapped/spindle_jobs.h"

#include <fmt/core.h>

#include <utility>

#include "base/text.h"
#include "fitting/coupling/judging/own_joint.h"
#include "storage/spindles/drawing.h"
#include "workstation/jobs/fit_job.h"
#include "workstation/jobs/predicting/predict_job.h"
#include "workstation/jobs/predicting/shapes_view.h"
#include "workstation/jobs/shop/shop_jobs.h"
#include "workstation/jobs/shop/shop_view.h"
#include "workstation/jobs/untapped/learning.h"
#include "workstation/report/views/fit_view.h"

namespace taplobe {
namespace {

/// A reason that starts with "It" or "Its", after the tool's name.
InputError refusal_for(const Tool& tool, const InputError& error) {
  return InputError(fmt::format("{}: {}", in_quotes(tool.name()), error.what()));
}

Sources own_taps(const Tool& tool, const Progress& progress) {
  return load_taps({database_source(tool.name())}, {.database = tool.database()}, progress);
}

void add_outline(Outcome& outcome, const Drawing& drawing, const Display& display) {
  const coupling::Assembly& assembly = drawing.assembly;
  const DisplayUnit& length = display.length;
  Json outline = Json::array();
  Table table{{"From the tip", length.label("Length"), length.label("Diameter"), ""}};
  for (std::size_t i = 0; i < assembly.segments.size(); ++i) {
    const coupling::Segment& segment = assembly.segments[i];
    const char* part = i < coupling::cutter_segments(assembly) ? "cutter" : "holder";
    outline.push(Json::object({{"length_mm", in_mm(segment.length_m)},
                               {"diameter_mm", in_mm(segment.diameter_m)},
                               {"upper_diameter_mm", in_mm(segment.top_diameter_m())},
                               {"part", part}}));
    table.rows.push_back(
        {part, length.number(segment.length_m),
         length.number(segment.diameter_m) +
             (segment.upper_diameter_m ? " to " + length.number(*segment.upper_diameter_m) : ""),
         segment.flutes  ? "flutes"
         : segment.shank ? "with the shank inside"
                         : ""});
  }
  outcome.json.set("drawing", Json::object({{"source", drawing.text ? "entered" : "library"},
                                            {"text", drawing.text},
                                            {"overhang_mm", in_mm(coupling::overhang_m(assembly))},
                                            {"length_mm", in_mm(assembly.length_m())},
                                            {"outline", outline}}));
  outcome.document.answer.emplace_back(std::move(table));
}

std::string joint_sentence(const MountedTool& mounted) {
  return !mounted.joint_from.empty()
             ? "Its joint was learnt from " + word_list(mounted.joint_from, "and") + "."
         : mounted.has_unknown_joint()
             ? "Its joint is unknown until a tool in that kind of holder is tapped."
             : "";
}

}  // namespace

coupling::Assembly required_drawing(const Tool& tool) {
  try {
    return drawing_of(tool).assembly;
  } catch (const InputError& error) {
    throw refusal_for(tool, error);
  }
}

Json spindle_json(const NamedFolder& machine) {
  Findings told_with_its_tools;
  const std::optional<StoredSpindle> spindle = stored_spindle(machine, told_with_its_tools);
  if (!spindle) {
    return {};
  }
  Json directions = Json::array();
  for (const coupling::MeasuredSpindle& measured : spindle->fit.directions) {
    directions.push(to_string(measured.direction));
  }
  return Json::object({{"date", spindle->date},
                       {"artifact", spindle->fit.tapped.name},
                       {"directions", directions},
                       {"simulated", has_code(spindle->fit.findings, kSimulated)}});
}

Outcome spindle_job(const std::filesystem::path& database, const std::string& machine,
                    const TappedSpindle& spindle, const Display& display,
                    const Progress& progress) {
  if (has_stop(spindle.findings)) {
    throw InputError("The spindle was not stored. " + merged(spindle.findings).front().sentence());
  }
  const NamedFolder place = machine_place(database, machine);
  change_machine(place, {});
  store_spindle(place, {.fit = spindle.fit, .rigid_directions = spindle.beside.rigid_directions});
  Outcome outcome{.findings = spindle.findings};
  const std::vector<Tool> tools = chosen_tools({database, place.name}, outcome.findings);
  learn_from_all(tools, progress);
  Spindles spindles(database);
  std::vector<std::string> predicted;
  for (const Tool& tool : tools) {
    if (RatedTool(tool, &spindles).facts().predicted) {
      predicted.push_back(tool.name());
    }
  }
  outcome.json = Json::object({{"machine", place.name},
                               {"spindle", spindle_json(place)},
                               {"relative_error", spindle.fit.relative_error},
                               {"predicted_tools", predicted}});
  outcome.document = {
      "The spindle of " + place.name,
      {Paragraph{fmt::format("Stored the spindle of {}. It predicts {} of the machine's untapped "
                             "tools.",
                             place.name, predicted.size()),
                 true},
       curve_table(spindle.fit.curves, display)},
      fit_evidence(spindle.fit.curves, display)};
  return outcome;
}

Outcome drawing_job(const Tool& tool, const Display& display) {
  Outcome outcome{.json = Json::object({{"drawing", Json()}, {"reason", Json()}}),
                  .document = {"The drawing of " + tool.name()}};
  try {
    add_outline(outcome, drawing_of(tool), display);
  } catch (const InputError& error) {
    outcome.json.set("reason", error.what());
    outcome.document.answer.emplace_back(Paragraph{refusal_for(tool, error).what()});
  }
  return outcome;
}

Outcome prediction_job(const Tool& tool, const Display& display, const Progress& progress) {
  Spindles spindles(tool.database());
  const ToolFacts facts = RatedTool(tool, &spindles).facts();
  Outcome outcome{.json = Json::object({{"predicted", facts.predicted},
                                        {"reason", Json()},
                                        {"joint_from", Json::array()},
                                        {"nearness", Json::array()},
                                        {"joint", Json()}}),
                  .document = {"The prediction of " + tool.name()}};
  std::vector<Block>& answer = outcome.document.answer;
  try {
    const MountedTool mounted = spindles.mounted(tool, Spindles::OwnLesson::left_out);
    outcome.json.set("joint_from", mounted.joint_from);
    if (facts.tested) {
      const TapLesson lesson = learn_from(tool, spindles, progress);
      answer.emplace_back(Paragraph{nearness_finding(lesson).sentence(), true});
      add_nearness(outcome, lesson.nearness, lesson.joint, shank_diameter_m(mounted.drawn),
                   display);
    } else {
      const Model model = mounted.predicted();
      outcome.findings = model.findings;
      answer.emplace_back(
          Paragraph{tool.name() + " is predicted, not tapped. " + joint_sentence(mounted), true});
      append(answer, modes_answer(model, display));
    }
  } catch (const InputError& error) {
    outcome.json.set("reason", error.what());
    answer.emplace_back(Paragraph{refusal_for(tool, error).what()});
  }
  return outcome;
}

Outcome shapes_job(const Tool& tool, const Display& display, const Progress& progress) {
  const coupling::Assembly assembly = required_drawing(tool);
  if (!RatedTool(tool).facts().tested) {
    throw InputError(in_quotes(tool.name()) +
                     " has not been tapped. Strike it at its tip, below the holder's face and on "
                     "the holder.");
  }
  const FittedSources fitted = fit_sources(own_taps(tool, progress), {}, progress);
  Outcome outcome = fit_outcome(fitted, display);
  // The verdict on the parts is the answer here, and the fit is its evidence.
  Document& document = outcome.document;
  document.title = "The shapes of " + tool.name();
  append(document.answer, std::move(document.evidence));
  document.evidence = std::exchange(document.answer, {});
  add_weak_parts(outcome, fitted.model, assembly, tool.is_on_lathe());
  return outcome;
}

ToolOnSpindle tool_on_spindle(const Tool& tool, const Progress& progress) {
  const coupling::Assembly drawn = required_drawing(tool);
  if (Spindles(tool.database()).of_machine(tool.machine().name)) {
    learn_from_all({tool}, progress);
    try {
      const MountedTool mounted = Spindles(tool.database()).mounted(tool);
      TappedSpindle spindle{mounted.spindle->fit,
                            {.rigid_directions = mounted.spindle->rigid_directions}};
      add_findings(spindle.fit.findings, mounted.findings);
      spindle.findings = spindle.fit.findings;
      return {std::move(spindle), mounted.assembly};
    } catch (const InputError& error) {
      throw refusal_for(tool, error);
    }
  }
  try {
    const Sources taps = own_taps(tool, progress);
    std::vector<Frf> frfs = taps.frfs();
    std::erase_if(frfs, [](const Frf& frf) { return frf.body != Body::tool; });
    const coupling::Assembly jointed = coupling::with_own_joint(frfs, drawn, progress);
    return {tapped_spindle(taps, jointed, {}, progress), jointed};
  } catch (const InputError& error) {
    throw InputError(fmt::format(
        "The spindle of {} has not been measured, and this tool's own taps do not show it. {}",
        in_quotes(tool.machine().name), error.what()));
  }
}

}  // namespace taplobe
