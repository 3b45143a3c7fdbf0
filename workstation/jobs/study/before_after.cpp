#include "workstation/jobs/study/before_after.h"

#include <fmt/core.h>

#include <cmath>

#include "base/text.h"
#include "stability/advice/input_checks.h"
#include "stability/lobes/feed_directions.h"
#include "storage/text/csv_writer.h"
#include "workstation/report/views/lobes_view.h"

namespace taplobe {
namespace {

/// `safe_share` is empty where a stop forbids any depth.
std::string effect(const LobeChart& before, const LobeChart& after,
                   std::optional<double> safe_share, const Display& display) {
  const std::optional<double> ratio = gain(before, after);
  if (!after.any_speed.limit) {
    return "leaves no measured mode that can chatter";
  }
  if (!safe_share) {
    return ratio ? fmt::format("would multiply the any-speed depth by {}", significant(*ratio))
                 : "would let the cut chatter";
  }
  const auto depth = [&](const LobeChart& chart) {
    return safe_depth_text(*safe_share * chart.any_speed.depth_m(), display);
  };
  if (!ratio) {
    return "gives an any-speed depth of " + depth(after);
  }
  if (std::abs(*ratio - 1) < 0.005) {
    return "leaves the any-speed depth at " + depth(before);
  }
  return fmt::format("{} the any-speed depth from {} to {}: {} times",
                     *ratio > 1 ? "raises" : "lowers", depth(before), depth(after),
                     significant(*ratio));
}

/// A remedy is designed for one direction of feed. This tells of another that chatters sooner.
std::optional<Finding> worse_direction(const Compliance& compliance, const Cut& cut) {
  constexpr double kNotable = 0.98;
  const Cut worst = fed_the_worst_way(compliance, cut);
  const double share = any_speed_depth_m(compliance, worst) / any_speed_depth_m(compliance, cut);
  if (!(share < kNotable)) {
    return std::nullopt;
  }
  const double angle_deg = feed_angle_rad(worst) / kDegree;
  return Finding::caution(
      "study_in_one_direction",
      fmt::format("This study holds for feed along +x only. Feeding at {:.0f} deg, the any-speed "
                  "depth is now {:.0f}% less.",
                  angle_deg, 100 * (1 - share)),
      fmt::format("For a cut that feeds every way, study it again with a feed angle of {:.0f} deg.",
                  angle_deg));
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
  const Cut one_way = fed_along(request.cut, feed_angle_rad(request.cut));
  advised_ = advise(prepared.structure, one_way, {{request.speeds}, {.count = 0}}, progress).chart;
  if (const auto finding = worse_direction(dynamics.compliance, request.cut)) {
    advised_.findings.insert(advised_.findings.begin(), *finding);
  }
}

double BeforeAfter::safe_share(double now_m) const {
  const double share = advised_.any_speed.safe_depth_m() / now_m;
  return std::isfinite(share) && share > 0 ? share : 1;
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
  const Json points = points_json(before_, after);
  Outcome result{.json = Json::object({{"gain", gain(before_, after)},
                                       {"any_speed_before", to_json(before_.any_speed)},
                                       {"any_speed_after", to_json(after.any_speed)},
                                       {"points", points}})};
  result.files[".csv"] = [points] { return points_csv(points); };
  const double share = safe_share(before_.any_speed.depth_m());
  for (const auto& [key, chart] :
       {std::pair{"any_speed_before", &before_}, {"any_speed_after", &after}}) {
    result.json.set(
        key, result.json[key].set("safe_depth_mm", depth_json(share * chart->any_speed.depth_m())));
  }
  result.gives_depth = true;
  result.findings = advised_.findings;
  add_findings(result.findings,
               input_findings(prepared_.structure, after_cut, advised_.any_speed.limit));
  add_findings(result.findings, after.findings);

  result.document.title = title;
  result.document.answer.emplace_back(Paragraph{
      fmt::format(
          "{} {}.", remedy,
          effect(before_, after, reliable() ? std::optional(share) : std::nullopt, display)),
      true});
  Plot lobes = empty_lobes_plot(request_.cut, display);
  lobes.series = {limit_series(before_, request_.cut, "Before", display),
                  limit_series(after, request_.cut, "After", display)};
  lobes.series[0].ink = Ink::muted;
  lobes.series[1].ink = Ink::primary;
  lobes.caption = fmt::format(
      "These are the limits with no doubt allowed for. No depth beyond {} was searched.",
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
      "{}{} Make the change, then tap again before you cut.",
      describe(fed_along(request_.cut, feed_angle_rad(request_.cut)), request_.display),
      prepared_.names.empty() ? "" : " From " + word_list(prepared_.names, "and") + ".")});
}

double any_speed_depth_m(const LobeChart& chart) { return chart.any_speed.depth_m(); }

Json depth_json(double depth_m) { return depth_m * 1e3; }

std::string depth_cell(double depth_m, const Display& display) {
  return std::isfinite(depth_m) ? safe_number(depth_m, display.length) : "no limit";
}

}  // namespace taplobe
