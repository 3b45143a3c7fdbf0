#include "workstation/jobs/check_job.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "stability/exact/exact.h"
#include "stability/lobes/tip_structure.h"
#include "storage/formats/write_file.h"
#include "workstation/report/views/lobes_view.h"
#include "workstation/report/views/simulation_view.h"

namespace taplobe {
namespace {

Paragraph verdict(const CutCheck& check, const CheckRequest& request) {
  constexpr std::array kWords{"Stable", "May chatter", "Chatters", "Cannot be judged yet"};
  const Display& display = request.display;
  const std::string text =
      fmt::format("{}: {} at {:.7g} rpm.", kWords.at(static_cast<std::size_t>(check.standing)),
                  display.length.text(request.plan.depth_m), to_rpm(request.plan.rev_per_s));
  if (check.standing == Standing::unknown) {
    return {text, true};
  }
  if (has_code(check.findings, "simulation_chatters")) {
    return {text + " It lies below the model's limit, but its simulation chatters.", true};
  }
  const double searched_m = std::max(max_depth_m(request.cut), request.plan.depth_m);
  const std::optional<Limit>& limit = check.point.limit;
  const std::string beyond =
      !limit ? "the model finds no chatter up to " + display.length.text(searched_m)
             : fmt::format("the model's limit{} is {}, where {}",
                           check.point.worst ? " along +x" : "", describe(check.point, display),
                           limit->chatter_hz > 0
                               ? "chatter sets in at " + display.frequency.text(limit->chatter_hz)
                               : "the tool is pulled into the work");
  return {fmt::format("{} The safe depth at this speed is {}; {}.", text,
                      safe_depth_text(std::min(check.point.safe_depth_m(), searched_m), display),
                      beyond),
          true};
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
  const Advice advice =
      advise(structure, cut, {options, {.count = check.certain() ? 0 : 3}}, progress);
  const std::vector<RecommendedCut>& best = advice.best;
  Plot plot = lobes_plot(advice.chart, cut, display);
  plot.rules.clear();
  if (advice.reliable() && !best.empty()) {
    append(outcome.document.answer,
           {Heading{"Safe cuts near this speed"}, recommended_table(best, cut, display)});
    plot.series.push_back(recommended_series(best, display));
  }
  plot.series.push_back({.label = "Planned cut",
                         .x = {to_rpm(speed)},
                         .y = {display.length.value(request.plan.depth_m)},
                         .mark = check.stable ? Mark::circles : Mark::crosses,
                         .ink = check.certain() ? Ink::good
                                : check.stable  ? Ink::secondary
                                                : Ink::bad});
  outcome.document.evidence.insert(outcome.document.evidence.begin(), std::move(plot));
  outcome.json.set("best", to_json(best));
}

void add_simulation(Outcome& outcome, const CutCheck& check, const Display& display) {
  outcome.json.set("simulation", check.simulation ? to_json(*check.simulation) : Json());
  if (!check.simulation) {
    return;
  }
  Document& document = outcome.document;
  document.evidence.emplace_back(Heading{"Simulated cut"});
  // Under a stop, "it settles" would read as a verdict.
  (check.standing == Standing::unknown ? document.evidence : document.answer)
      .emplace_back(simulation_summary(*check.simulation, display));
  append(document.evidence, simulation_plots(*check.simulation, display));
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
                                     request.plan.depth_m, request.recording, quiet)},
           .findings = {simulated_finding()}},
          extension);
    };
  }
}

}  // namespace

Outcome check_job(const PreparedStructure& prepared, const CheckRequest& request,
                  const Progress& progress) {
  const Structure structure = tip_structure(prepared.structure, request.cut);
  const CutCheck check = check_cut(structure, request.cut, request.plan, request.method, progress);
  const Json limit = to_json(check.point);

  Outcome outcome{.findings = check.findings, .gives_depth = true};
  outcome.json = Json::object(
      {{"stable", check.stable},
       {"certain", check.certain()},
       {"standing", to_string(check.standing)},
       {"safe_depth_mm", std::min(check.point.safe_depth_m(),
                                  std::max(max_depth_m(request.cut), request.plan.depth_m)) /
                             kMillimetre},
       {"limit_mm", limit["depth_mm"]},
       {"chatter_hz", limit["chatter_hz"]},
       {"kind", limit["kind"]},
       {"limit_low_mm", limit["depth_low_mm"]},
       {"limit_high_mm", limit["depth_high_mm"]},
       {"method", to_string(check.point.method)}});
  if (check.point.worst) {
    outcome.json.set("worst_limit_mm", limit["worst_depth_mm"])
        .set("worst_feed_angle_deg", limit["worst_feed_angle_deg"]);
  }
  outcome.json.merge(to_json(check.load));

  Document& document = outcome.document;
  document.title = "Planned cut";
  document.answer.emplace_back(verdict(check, request));
  append(document.answer, load_table(check.load, request.display));
  add_simulation(outcome, check, request.display);
  add_neighbourhood(outcome, structure, check, request, progress);
  document.answer.emplace_back(Paragraph{fmt::format(
      "{} Method: {}.", describe(request.cut, request.display), to_string(check.point.method))});
  add_recordings(outcome, structure, request, progress);
  return outcome;
}

}  // namespace taplobe
