#include <fmt/core.h>

#include "storage/settings/model_file.h"
#include "workstation/jobs/study/before_after.h"
#include "workstation/report/views/fit_view.h"

namespace taplobe {
namespace {

Table modes_table(const Model& measured, const Model& machine, const Display& display) {
  Table table{{"Mode", "Model (Hz)", "Machine (Hz)", display.stiffness.label("Model"),
               display.stiffness.label("Machine"), "Damping (%)"}};
  for (std::size_t i = 0; i < machine.modes.size(); ++i) {
    if (!machine.modes[i].residual) {
      table.rows.push_back({std::to_string(i + 1), significant(measured.modes[i].frequency_hz, 4),
                            significant(machine.modes[i].frequency_hz, 4),
                            display.stiffness.number(measured.modes[i].stiffness_n_per_m),
                            display.stiffness.number(machine.modes[i].stiffness_n_per_m),
                            display.percent.number(machine.modes[i].damping_ratio)});
    }
  }
  return table;
}

}  // namespace

Outcome scale_study_job(const PreparedStructure& prepared,
                        const std::optional<StudyRequest>& request, const ScaleOptions& options,
                        const Display& display, const Progress& progress) {
  if (!(options.length_ratio >= 0.01 && options.length_ratio <= 100)) {
    throw InputError(
        "The machine's size over the model's must be from 0.01 to 100; it is 4 for a quarter-size "
        "model.");
  }
  const Model& measured = prepared.structure.model;
  const ScaledModel scaled = scale_up(measured, options);
  const std::string title = "From the scale model to the machine";
  Outcome outcome{.document = {title}, .findings = prepared.structure.findings};
  if (request) {
    // The speeds must suit the machine, whose modes lie far from the model's.
    StudyRequest at_full_size = *request;
    const Dynamics machine = dynamics_of(scaled.model);
    at_full_size.speeds.listed_rev_per_s =
        choose_speeds(request->speeds, machine.compliance, request->cut);
    const BeforeAfter study(prepared, at_full_size, progress);
    outcome = study.outcome(title, "Going to full size", study.chart(machine, request->cut),
                            request->cut);
  }
  add_findings(outcome.findings, scaled.findings);
  outcome.json.set("stiffness_factor", scaled.stiffness_factor)
      .set("frequency_factor", scaled.frequency_factor)
      .set("force_factor", scaled.force_factor)
      .set("torsion_factor", scaled.torsion_factor)
      .set("e_over_g_model", options.model.young_pa / options.model.shear_pa)
      .set("e_over_g_machine", options.machine.young_pa / options.machine.shear_pa)
      .merge(to_json(scaled.model));
  outcome.files[".toml"] = [model = scaled.model] { return to_toml(model); };
  outcome.document.answer.emplace_back(Paragraph{
      fmt::format(
          "In {} and {:.4g} times the size, the machine has {} times the stiffness and {} times "
          "the frequencies of the model in {}.",
          options.machine.name, options.length_ratio, significant(scaled.stiffness_factor),
          significant(scaled.frequency_factor), options.model.name),
      !request});
  outcome.document.answer.emplace_back(modes_table(measured, scaled.model, display));
  return outcome;
}

}  // namespace taplobe
