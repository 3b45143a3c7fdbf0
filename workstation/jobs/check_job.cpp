#include "workstation/jobs/check_job.h"

#include <algorithm>

#include <fmt/core.h>

#include "stability/exact/exact.h"
#include "stability/lobes/input_checks.h"
#include "stability/simulation/simulate.h"
#include "storage/formats/write_file.h"
#include "workstation/report/views/lobes_view.h"
#include "workstation/report/views/simulation_view.h"

namespace taplobe {
namespace {

Paragraph verdict(const CutCheck& check, const CheckRequest& request, Trust trust,
                  const std::optional<std::string>& doubt) {
  const Display& display = request.display;
  const std::optional<Limit>& limit = check.point.limit;
  const char* word = !check.stable
                         ? (trust == Trust::poor ? "Probably chatters, by a poor fit" : "Chatters")
                     : trust == Trust::poor ? "Stable by a poor fit, so do not rely on it"
                     : doubt                ? "Stable by doubtful inputs"
                     : check.certain        ? "Stable"
                                            : "Probably stable";
  std::string text =
      fmt::format("{}: {} at {:.7g} rpm. ", word, display.length.text(request.plan.depth_m),
                  to_rpm(request.plan.rev_per_s));
  if (limit) {
    text += fmt::format("The limit at this speed is {}, where {}.", describe(check.point, display),
                        limit->chatter_hz > 0
                            ? "chatter sets in at " + display.frequency.text(limit->chatter_hz)
                            : "the tool is pulled into the work");
  } else {
    text +=
        fmt::format("Nothing chatters at this speed up to {}.",
                    display.length.text(std::max(max_depth_m(request.cut), request.plan.depth_m)));
  }
  return {doubt ? text + " " + *doubt : text, true};
}

std::vector<Block> load_table(const CutLoad& load, const Display& display) {
  Table table{.rows = {{}}};
  const auto add = [&](const char* name, const DisplayUnit& unit, std::optional<double> value) {
    if (value) {
      table.columns.push_back(unit.label(name));
      table.rows.front().push_back(unit.number(*value));
    }
  };
  add("Cutting speed", display.cutting_speed, load.cutting_speed_m_per_s);
  add("Removal", display.removal_rate, load.removal_m3_per_s);
  add("Power", display.power, load.power_w);
  add("Torque", display.torque, load.torque_nm);
  return table.columns.size() > 1 ? std::vector<Block>{table} : std::vector<Block>{};
}

/// Enough speeds to show the lobes, but few where each is costly and the lobes too narrow to use.
int neighbour_count(const Structure& structure, const CheckRequest& request) {
  constexpr double kManyWaves = 20;
  const auto* milling = std::get_if<MillingCut>(&request.cut);
  if (milling == nullptr || !structure.unfitted_frfs.empty()) {
    return 401;
  }
  return exact_effort(structure.model, *milling, request.plan.rev_per_s).waves_between_teeth <
                 kManyWaves
             ? 81
             : 13;
}

/// The lobes around the planned speed and, unless the plan is safe, the best cuts among them.
void add_neighbourhood(Outcome& outcome, const Structure& structure, const CutCheck& check,
                       const CheckRequest& request, const Progress& progress) {
  constexpr double kReach = 0.2;
  const Display& display = request.display;
  const double speed = request.plan.rev_per_s;
  const SpeedRange range{std::max(speed * (1 - kReach), kSlowestRevPerS),
                         std::min(speed * (1 + kReach), kFastestRevPerS)};
  const LobesOptions options{
      .speeds = {.range = range, .count = neighbour_count(structure, request)},
      .method = request.method,
      .sweep = false};
  const Cut cut =
      with_max_depth(request.cut, std::max(max_depth_m(request.cut), request.plan.depth_m));
  const LobeChart chart = stability_lobes(structure, cut, options, progress);

  Plot plot = lobes_plot(chart, cut, display);
  plot.rules.clear();
  std::vector<RecommendedCut> best;
  if (!check.certain) {
    best = recommend_cuts(structure, cut, chart, options, {.count = 3}, progress).best;
  }
  if (!best.empty()) {
    append(outcome.document.answer,
           {Heading{"Safe cuts near this speed"}, recommended_table(best, cut, display)});
    plot.series.push_back(recommended_series(best, display));
  }
  plot.series.push_back({.label = "Planned cut",
                         .x = {to_rpm(speed)},
                         .y = {display.length.value(request.plan.depth_m)},
                         .mark = check.stable ? Mark::circles : Mark::crosses,
                         .ink = check.stable ? Ink::good : Ink::bad});
  outcome.document.evidence.insert(outcome.document.evidence.begin(), std::move(plot));
  outcome.json.set("best", to_json(best));
}

/// The verdict stands without a simulation, so a cut that cannot be simulated only draws a warning.
void add_simulation(Outcome& outcome, const Structure& structure, const CutCheck& check,
                    const CheckRequest& request, const Progress& progress) {
  outcome.json.set("simulation", Json());
  if (!structure.unfitted_frfs.empty()) {
    return;
  }
  try {
    const Simulation simulation = simulate_cut(structure.model, request.cut, request.plan.rev_per_s,
                                               request.plan.depth_m, {}, progress);
    outcome.json.set("simulation", to_json(simulation));
    outcome.document.answer.emplace_back(simulation_summary(simulation, request.display));
    outcome.document.evidence.emplace_back(Heading{"Simulated cut"});
    append(outcome.document.evidence, simulation_plots(simulation, request.display));
    if (check.stable && !simulation.stable) {
      outcome.warnings.emplace_back(
          "The limit allows this cut, but its simulation does not settle. It is close to the "
          "limit, or runout or the jolt of entry sets it off: treat it as doubtful.");
    }
  } catch (const InputError& error) {
    outcome.warnings.push_back(std::string("The cut was not simulated. ") + error.what());
  }
}

void add_recordings(Outcome& outcome, const Structure& structure, const CheckRequest& request,
                    const Progress& progress) {
  for (const std::string& extension : recording_extensions()) {
    outcome.files[extension] = [model = structure.model, fitted = structure.unfitted_frfs.empty(),
                                request, extension, quiet = progress.silent()] {
      if (!fitted) {
        throw InputError("Simulating a recording needs modes. Let the FRFs be fitted.");
      }
      return write_contents(
          {.recordings = {record_cut(model, request.cut, request.plan.rev_per_s,
                                     request.plan.depth_m, request.recording, quiet)}},
          extension);
    };
  }
}

}  // namespace

Outcome check_job(const PreparedStructure& prepared, const CheckRequest& request,
                  const Progress& progress) {
  const Structure& structure = prepared.structure;
  const CutCheck check = check_cut(structure, request.cut, request.plan, request.method, progress);
  const Json limit = to_json(check.point);
  const std::optional<std::string> doubt = doubtful_premise(structure, request.cut);

  Outcome outcome{.warnings = check.warnings};
  add_warnings(outcome.warnings, prepared.warnings);
  outcome.json = Json::object({{"stable", check.stable},
                               {"certain", check.certain && !doubt},
                               {"limit_mm", limit["depth_mm"]},
                               {"chatter_hz", limit["chatter_hz"]},
                               {"kind", limit["kind"]},
                               {"limit_low_mm", limit["depth_low_mm"]},
                               {"limit_high_mm", limit["depth_high_mm"]},
                               {"method", to_string(check.point.method)}});
  outcome.json.merge(to_json(check.load));

  Document& document = outcome.document;
  document.title = "Planned cut";
  document.answer.emplace_back(verdict(check, request, structure.model.trust, doubt));
  append(document.answer, load_table(check.load, request.display));
  add_simulation(outcome, structure, check, request, progress);
  add_neighbourhood(outcome, structure, check, request, progress);
  document.answer.emplace_back(Paragraph{fmt::format(
      "{} Method: {}.", describe(request.cut, request.display), to_string(check.point.method))});
  add_recordings(outcome, structure, request, progress);
  return outcome;
}

}  // namespace taplobe
