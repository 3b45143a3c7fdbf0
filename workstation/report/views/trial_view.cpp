#include "workstation/report/views/trial_view.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "base/units.h"
#include "workstation/report/views/lobes_view.h"

namespace taplobe {

Json to_json(const TrialSetUp& set_up) {
  const auto in = [](double unit, std::optional<double> si) {
    return si ? Json(*si / unit) : Json();
  };
  return Json::object(
      {{"material", set_up.material.empty() ? Json() : Json(set_up.material)},
       {"teeth", set_up.teeth},
       {"diameter_mm", in(kMillimetre, set_up.diameter_m)},
       {"direction", !set_up.direction
                         ? Json()
                         : Json(set_up.direction == MillingDirection::up ? "up" : "down")},
       {"feed_angle_deg", in(kDegree, set_up.feed_angle_rad)},
       {"feed_mm", in(kMillimetre, set_up.feed_m)},
       {"coefficient_mpa", in(1e6, set_up.coefficient_pa)}});
}

Json trials_json(std::span<const TrialCut> trials) {
  const auto others = contradictions(trials);
  Json list = Json::array();
  for (std::size_t i = 0; i < trials.size(); ++i) {
    const TrialCut& trial = trials[i];
    list.push(Json::object({{"rpm", to_rpm(trial.rev_per_s)},
                            {"depth_mm", 1e3 * trial.depth_m},
                            {"radial_depth_mm",
                             trial.radial_depth_m ? Json(1e3 * *trial.radial_depth_m) : Json()},
                            {"result", trial.chatter ? "chatter" : "stable"},
                            {"chatter_hz", trial.chatter_hz},
                            {"date", trial.date},
                            {"note", trial.note},
                            {"contradicts", others[i] ? Json(*others[i] + 1) : Json()}})
                  .merge(to_json(trial.set_up)));
  }
  return list;
}

Table trials_table(std::span<const TrialCut> trials, const Display& display) {
  const auto others = contradictions(trials);
  Table table{.rows = std::vector<std::vector<std::string>>(trials.size())};
  const auto add = [&](const std::string& heading,
                       const std::function<std::string(std::size_t)>& cell) {
    std::vector<std::string> cells;
    for (std::size_t i = 0; i < trials.size(); ++i) {
      cells.push_back(cell(i));
    }
    if (!std::ranges::all_of(cells, &std::string::empty)) {
      table.columns.push_back(heading);
      for (std::size_t i = 0; i < cells.size(); ++i) {
        table.rows[i].push_back(cells[i]);
      }
    }
  };
  const auto number = [](const DisplayUnit& unit, std::optional<double> value) {
    return value ? unit.number(*value) : "";
  };
  add("Cut", [](std::size_t i) { return std::to_string(i + 1); });
  add("Speed (rpm)",
      [&](std::size_t i) { return number(display.spindle_speed, trials[i].rev_per_s); });
  add(display.length.label("Depth"),
      [&](std::size_t i) { return number(display.length, trials[i].depth_m); });
  add(display.length.label("Radial"),
      [&](std::size_t i) { return number(display.length, trials[i].radial_depth_m); });
  add("Material", [&](std::size_t i) { return trials[i].set_up.material; });
  add("Feed (deg)", [&](std::size_t i) {
    const auto angle_rad = trials[i].set_up.feed_angle_rad;
    return angle_rad ? fmt::format("{:.4g}", *angle_rad / kDegree) : "";
  });
  add("Result", [&](std::size_t i) { return trials[i].chatter ? "chatter" : "stable"; });
  add("Frequency (Hz)",
      [&](std::size_t i) { return number(display.frequency, trials[i].chatter_hz); });
  add("Contradicts",
      [&](std::size_t i) { return others[i] ? std::to_string(*others[i] + 1) : ""; });
  add("Date", [&](std::size_t i) { return trials[i].date; });
  add("Note", [&](std::size_t i) { return trials[i].note; });
  return table;
}

Findings contradiction_findings(std::span<const TrialCut> trials, const Display& display) {
  constexpr std::size_t kMostNamed = 3;
  const auto others = contradictions(trials);
  Findings findings;
  for (std::size_t i = 0; i < trials.size() && findings.size() < kMostNamed; ++i) {
    if (trials[i].chatter && others[i]) {
      findings.push_back(Finding::caution(
          "trials_contradict",
          fmt::format("Trial cuts {} and {} contradict each other: at {}, {} chattered and {} was "
                      "stable. Both "
                      "are kept. A worn tool, a wrong entry or an unstable island can do that.",
                      i + 1, *others[i] + 1, display.spindle_speed.text(trials[i].rev_per_s),
                      display.length.text(trials[i].depth_m),
                      display.length.text(trials[*others[i]].depth_m))));
    }
  }
  return findings;
}

}  // namespace taplobe
