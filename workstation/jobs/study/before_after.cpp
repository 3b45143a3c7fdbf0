#include "workstation/jobs/study/before_after.h"

#include <fmt/core.h>

#include <cmath>

#include "base/text.h"
#include "storage/text/csv_writer.h"
#include "workstation/report/views/lobes_view.h"

namespace taplobe {
namespace {

std::string effect(const LobeChart& before, const LobeChart& after, const Display& display) {
  const std::optional<double> ratio = gain(before, after);
  if (!ratio) {
    return after.any_speed.limit
               ? "gives an any-speed depth of " + display.length.text(after.any_speed.depth_m())
               : "leaves no measured mode that can chatter";
  }
  if (std::abs(*ratio - 1) < 0.005) {
    return "leaves the any-speed depth at " + display.length.text(after.any_speed.depth_m());
  }
  return fmt::format("{} the any-speed depth from {} to {}: {} times",
                     *ratio > 1 ? "raises" : "lowers",
                     display.length.number(before.any_speed.depth_m()),
                     display.length.text(after.any_speed.depth_m()), significant(*ratio));
}

Json points_json(const LobeChart& before, const LobeChart& after) {
  Json points = Json::array();
  for (std::size_t i = 0; i < before.points.size(); ++i) {
    points.push(Json::object({{"rpm", to_rpm(before.points[i].rev_per_s)},
                              {"depth_before_mm", depth_json(before.points[i].depth_m())},
                              {"depth_after_mm", depth_json(after.points[i].depth_m())}}));
  }
  return points;
}

std::string points_csv(const Json& points) {
  CsvWriter csv({"rpm", "depth_before_mm", "depth_after_mm"});
  for (const Json& point : points.items()) {
    for (const auto& [key, value] : point.members()) {
      csv.number(value.is_null() ? std::nullopt : std::optional(value.number()), 8);
    }
    csv.end_row();
  }
  return csv.take();
}

}  // namespace

BeforeAfter::BeforeAfter(const PreparedStructure& prepared, const StudyRequest& request,
                         const Progress& progress)
    : prepared_(prepared), request_(request), progress_(progress) {
  if (!prepared.structure.unfitted_frfs.empty()) {
    throw InputError("A study changes modes, so it needs a fit. Do not switch the fit off.");
  }
  const Dynamics dynamics = dynamics_of(prepared.structure.model);
  rev_per_s_ = choose_speeds(request.speeds, dynamics.compliance, request.cut);
  before_ = chart(dynamics, request.cut);
}

LobeChart BeforeAfter::chart(const Dynamics& dynamics, const Cut& cut) const {
  return chart_of(dynamics, cut, rev_per_s_, progress_);
}

std::pair<std::size_t, LobeChart> BeforeAfter::deepest(
    std::size_t count, const std::function<LobeChart(std::size_t)>& chart_for) const {
  constexpr std::size_t kMostSolved = 5;
  std::pair<std::size_t, LobeChart> best{0, chart_for(0)};
  for (std::size_t i = 1; designs_are_estimates() && i < std::min(count, kMostSolved); ++i) {
    if (LobeChart other = chart_for(i); any_speed_depth_m(other) > any_speed_depth_m(best.second)) {
      best = {i, std::move(other)};
    }
  }
  return best;
}

Outcome BeforeAfter::outcome(const std::string& title, const std::string& remedy,
                             const LobeChart& after, const Cut& after_cut) const {
  const Display& display = request_.display;
  const Structure& structure = prepared_.structure;
  const Json points = points_json(before_, after);
  Outcome result{.json = Json::object({{"gain", gain(before_, after)},
                                       {"any_speed_before", to_json(before_.any_speed)},
                                       {"any_speed_after", to_json(after.any_speed)},
                                       {"points", points}})};
  result.files[".csv"] = [points] { return points_csv(points); };
  for (const Warnings& warnings : {prepared_.warnings, structure_warnings(structure, request_.cut),
                                   structure_warnings(structure, after_cut),
                                   cut_warnings(request_.cut), before_.warnings, after.warnings}) {
    add_warnings(result.warnings, warnings);
  }

  const std::string doubt = structure.model.trust == Trust::poor
                                ? "Do not rely on this: the modes fit the measurement poorly. "
                                : "";
  result.document.title = title;
  result.document.answer.emplace_back(
      Paragraph{fmt::format("{}{} {}.", doubt, remedy, effect(before_, after, display)), true});
  Plot lobes = empty_lobes_plot(request_.cut, display);
  lobes.series = {limit_series(before_, request_.cut, "Before", display),
                  limit_series(after, request_.cut, "After", display)};
  lobes.series[0].ink = Ink::muted;
  lobes.series[1].ink = Ink::primary;
  lobes.caption = fmt::format("Cuts below a line are stable. No depth beyond {} was searched.",
                              display.length.text(max_depth_m(request_.cut)));
  result.document.evidence.emplace_back(std::move(lobes));
  return result;
}

void BeforeAfter::add_basis(Outcome& outcome) const {
  if (designs_are_estimates()) {
    outcome.document.answer.emplace_back(
        Paragraph{"Gains and lobes are solved exactly. Other depths here are estimates by the "
                  "average method."});
  }
  outcome.document.answer.emplace_back(Paragraph{fmt::format(
      "{}{} These limits have no margin taken off: make the change, then tap again.",
      describe(request_.cut, request_.display),
      prepared_.names.empty() ? "" : " From " + word_list(prepared_.names, "and") + ".")});
}

double any_speed_depth_m(const LobeChart& chart) { return chart.any_speed.depth_m(); }

Json depth_json(double depth_m) { return depth_m * 1e3; }

std::string depth_cell(double depth_m, const Display& display) {
  return std::isfinite(depth_m) ? display.length.number(depth_m) : "no limit";
}

}  // namespace taplobe
