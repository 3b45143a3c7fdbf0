// The absorber and the flexible tool: both add a mass, a spring and a damper.

#include <fmt/core.h>

#include "base/axes.h"
#include "workstation/jobs/study/before_after.h"
#include "workstation/report/views/lobes_view.h"

namespace taplobe {
namespace {

Json design_json(const Attachment& attachment) {
  return Json::object({{"mass_kg", attachment.mass_kg},
                       {"stiffness_n_per_m", attachment.stiffness_n_per_m},
                       {"damper_n_s_per_m", attachment.damper_n_s_per_m},
                       {"frequency_hz", attachment.frequency_hz()},
                       {"damping_ratio", attachment.damping_ratio()}});
}

Table design_table(const Display& display) {
  return {{"Tuning", display.stiffness.label("Spring"), display.damper.label("Damper"),
           display.frequency.label("Frequency"), "Damping (%)", "Gain"}};
}

void add_row(Table& table, const char* name, const Attachment& attachment,
             std::optional<double> gain, const Display& display) {
  table.rows.push_back({name, display.stiffness.number(attachment.stiffness_n_per_m),
                        display.damper.number(attachment.damper_n_s_per_m),
                        display.frequency.number(attachment.frequency_hz(), 4),
                        display.percent.number(attachment.damping_ratio()),
                        gain ? significant(*gain) : ""});
}

std::string freedom(const Attachment& attachment) {
  return attachment.directions.size() == 1 ? "along " + to_string(attachment.directions.front())
                                           : "in every direction of the cutting plane";
}

/// The real part along the governing mode, whose trough sets the limit.
Plot real_part_plot(const Mode& governing,
                    const std::vector<std::pair<Series, const Dynamics*>>& curves,
                    const Display& display) {
  constexpr int kPoints = 800;
  const Direction along = Direction::in_plane(governing.direction.angle_rad());
  Plot plot{.title = "Real part of the compliance along the governing mode",
            .x = {display.frequency.label("Frequency")},
            .y = {display.compliance.label("Real part")},
            .caption = "The shallower the trough below zero, the deeper the cut can be."};
  for (auto [series, dynamics] : curves) {
    for (int i = 0; i <= kPoints; ++i) {
      series.x.push_back(governing.frequency_hz * (0.5 + 1.25 * i / kPoints));
      series.y.push_back(display.compliance.value(
          dynamics->compliance.at(series.x.back()).along({along, along}).real()));
    }
    plot.series.push_back(std::move(series));
  }
  return plot;
}

}  // namespace

Outcome absorber_study_job(const PreparedStructure& prepared, const StudyRequest& request,
                           const AbsorberOptions& options, const Progress& progress) {
  const Model& model = prepared.structure.model;
  const Display& display = request.display;
  const AbsorberDesign design = design_absorber(model, request.cut, options, progress);
  const BeforeAfter study(prepared, request, progress);
  const Dynamics bare = dynamics_of(model);
  const Dynamics best = with_attachment(model, design.best.attachment);
  const Dynamics classical = with_attachment(model, design.classical.attachment);
  const LobeChart best_chart = study.chart(best, request.cut);
  const LobeChart classical_chart = study.chart(classical, request.cut);

  Outcome outcome =
      study.outcome("Vibration absorber", "An absorber of " + display.mass.text(options.mass_kg),
                    best_chart, request.cut);
  add_findings(outcome.findings, design.findings);
  if (any_speed_depth_m(classical_chart) > any_speed_depth_m(best_chart)) {
    outcome.findings.push_back(Finding::note("classical_tuning_better",
                                             "Solved exactly, the classical tuning does better in "
                                             "this cut than the one found by the average method.",
                                             "Build the classical one."));
  }
  const auto loss = [&](const Tuning& mistuned) {
    return 1 - mistuned.depth_m / design.best.depth_m;
  };
  const auto tuning_json = [&](const Tuning& tuning) {
    return design_json(tuning.attachment)
        .set("frequency_ratio", tuning.attachment.frequency_hz() / design.governing.frequency_hz);
  };
  outcome.json.merge(tuning_json(design.best))
      .set("mass_ratio", design.mass_ratio)
      .set("mode_frequency_hz", design.governing.frequency_hz)
      .set("classical",
           tuning_json(design.classical).set("gain", gain(study.before(), classical_chart)))
      .set("mistuning", Json::object({{"loss_low", loss(design.too_low)},
                                      {"loss_high", loss(design.too_high)}}));

  Table table = design_table(display);
  add_row(table, "For chatter", design.best.attachment, gain(study.before(), best_chart), display);
  add_row(table, "Classical", design.classical.attachment, gain(study.before(), classical_chart),
          display);
  Document& document = outcome.document;
  document.answer.emplace_back(std::move(table));
  document.answer.emplace_back(Paragraph{fmt::format(
      "It sits on the {}, moves {}, and has {}% of the mass of the mode at {}. The frequency and "
      "damping are its own, on a rigid bench. Tuned 5% low it loses {:.0f}% of the depth, and 5% "
      "high {:.0f}%.",
      design.best.attachment.body == Body::tool ? "tool" : "workpiece",
      freedom(design.best.attachment), display.percent.number(design.mass_ratio, 2),
      display.frequency.text(design.governing.frequency_hz), 100 * loss(design.too_low),
      100 * loss(design.too_high))});
  Series classical_lobes = limit_series(classical_chart, request.cut, "Classical tuning", display);
  classical_lobes.ink = Ink::secondary;
  std::get<Plot>(document.evidence.front()).series.push_back(std::move(classical_lobes));
  document.evidence.emplace_back(
      real_part_plot(design.governing,
                     {{{.label = "Before", .ink = Ink::muted}, &bare},
                      {{.label = "After", .ink = Ink::primary}, &best},
                      {{.label = "Classical tuning", .ink = Ink::secondary}, &classical}},
                     display));
  study.add_basis(outcome);
  return outcome;
}

Outcome flexible_tool_study_job(const PreparedStructure& prepared, const StudyRequest& request,
                                const FlexibleToolOptions& options, const Progress& progress) {
  const Model& model = prepared.structure.model;
  const Display& display = request.display;
  const FlexibleToolDesign design = design_flexible_tool(model, request.cut, options, progress);
  const Attachment& attachment = design.best.attachment;
  const BeforeAfter study(prepared, request, progress);
  const Dynamics bare = dynamics_of(model);
  const Dynamics flexible = with_attachment(model, attachment);
  const LobeChart after = study.chart(flexible, request.cut);

  Outcome outcome = study.outcome("Flexible tool", "A spring and damper behind the cutting point",
                                  after, request.cut);
  add_findings(outcome.findings, design.findings);
  outcome.json.merge(design_json(attachment))
      .set("force_n", design.force_n)
      .set("deflection_um", design.deflection_m * 1e6);

  Table table = design_table(display);
  add_row(table, "For chatter", attachment, gain(study.before(), after), display);
  Document& document = outcome.document;
  document.answer.emplace_back(std::move(table));
  document.answer.emplace_back(Paragraph{fmt::format(
      "The spring acts {} and carries {}. Under a steady force of {} it gives {}, of the {} "
      "allowed; allow for that in the part's size.",
      freedom(attachment), display.mass.text(attachment.mass_kg),
      display.force.text(design.force_n), display.vibration.text(design.deflection_m),
      display.vibration.text(options.deflection_m))});
  document.evidence.emplace_back(
      real_part_plot(governing_resonances(model, request.cut).front().peak,
                     {{{.label = "Before", .ink = Ink::muted}, &bare},
                      {{.label = "After", .ink = Ink::primary}, &flexible}},
                     display));
  study.add_basis(outcome);
  return outcome;
}

}  // namespace taplobe
