#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stability/remedies/orientation.h"
#include "workstation/jobs/study/before_after.h"

namespace taplobe {
namespace {

Json limit_json(const OrientedLimit& limit) {
  return Json::object(
      {{"angle_deg", limit.angle_rad / kDegree}, {"depth_mm", depth_json(limit.depth_m)}});
}

/// The best angle, the present one, and the next best that lie well apart from those.
std::vector<OrientedLimit> best_apart(const OrientationStudy& study) {
  constexpr double kApartRad = 15 * kDegree;
  std::vector<OrientedLimit> ranked = study.limits;
  std::ranges::stable_sort(ranked, std::greater(), &OrientedLimit::depth_m);
  std::vector<OrientedLimit> chosen{study.best, study.present};
  for (const OrientedLimit& limit : ranked) {
    if (std::ranges::all_of(chosen, [&](const OrientedLimit& other) {
          return std::abs(std::remainder(limit.angle_rad - other.angle_rad, kPi)) >= kApartRad;
        })) {
      chosen.push_back(limit);
    }
  }
  return chosen;
}

Plot polar_plot(const OrientationStudy& study, const std::string& turned, const Display& display) {
  // Where a mode drops out of the cut the limit is boundless; the rim keeps the rest readable.
  constexpr double kRimOverWorst = 8;
  const double rim_m = std::max(kRimOverWorst * study.worst.depth_m, 1.2 * study.present.depth_m);
  const auto add = [&](Series& series, const OrientedLimit& limit, double turn_deg) {
    series.x.push_back(limit.angle_rad / kDegree + turn_deg);
    series.y.push_back(display.length.value(std::min(limit.depth_m, rim_m)));
  };
  Series line{.label = "Limit", .ink = Ink::primary};
  for (const double turn_deg : {0.0, 180.0}) {
    for (const OrientedLimit& limit : study.limits) {
      add(line, limit, turn_deg);
    }
  }
  add(line, study.limits.front(), 360);
  Plot plot{.title = "The limit against the direction of the " + turned,
            .x = {"angle"},
            .y = {.label = display.length.label("Any-speed depth"), .min = 0},
            .series = {line,
                       {.label = "Now", .mark = Mark::circles, .ink = Ink::muted},
                       {.label = "Best", .mark = Mark::diamonds, .ink = Ink::good},
                       {.label = "Worst", .mark = Mark::crosses, .ink = Ink::bad}},
            .shape = PlotShape::polar,
            .caption = "Angles run from +x toward +y. Further from the centre is better."};
  add(plot.series[1], study.present, 0);
  add(plot.series[2], study.best, 0);
  add(plot.series[3], study.worst, 0);
  if (study.best.depth_m > rim_m) {
    plot.caption += " Limits beyond " + display.length.text(rim_m) + " are drawn at that depth.";
  }
  return plot;
}

}  // namespace

Outcome orientation_study_job(const PreparedStructure& prepared, const StudyRequest& request,
                              const Progress& progress) {
  const Model& model = prepared.structure.model;
  const Display& display = request.display;
  governing_resonances(model, request.cut);  // Refuses a cut that cannot chatter.
  const BeforeAfter charts(prepared, request, progress);
  const Dynamics dynamics = dynamics_of(model);
  OrientationStudy study = study_orientation(dynamics.compliance, request.cut, progress);
  const std::vector<OrientedLimit> candidates = best_apart(study);
  const auto [chosen, chart] = charts.deepest(candidates.size(), [&](std::size_t i) {
    return charts.chart(dynamics, with_orientation(request.cut, candidates[i].angle_rad));
  });
  study.best = candidates[chosen];
  const Cut best_cut = with_orientation(request.cut, study.best.angle_rad);
  const std::string turned =
      std::holds_alternative<MillingCut>(request.cut) ? "feed" : "surface normal";
  const auto degrees = [](double angle_rad) { return fmt::format("{:.4g}", angle_rad / kDegree); };

  Outcome outcome = charts.outcome(
      "Orientation", fmt::format("The {} at {} deg", turned, degrees(study.best.angle_rad)), chart,
      best_cut);
  Json limits = Json::array();
  for (const OrientedLimit& limit : study.limits) {
    limits.push(limit_json(limit));
  }
  outcome.json.set("present", limit_json(study.present))
      .set("best", limit_json(study.best))
      .set("worst", limit_json(study.worst))
      .set("least_dynamic_stiffness_n_per_m", study.least_dynamic_stiffness_n_per_m)
      .set("softest_angle_deg", study.softest_angle_rad / kDegree)
      .set("orientations", limits);

  const double safe_share = charts.safe_share(study.present.depth_m);
  for (OrientedLimit* limit : {&study.present, &study.best, &study.worst}) {
    limit->depth_m *= safe_share;
  }
  for (OrientedLimit& limit : study.limits) {
    limit.depth_m *= safe_share;
  }
  Table table{{"", "Angle (deg)", display.length.label("Any-speed depth")}};
  for (const auto& [name, limit] :
       {std::pair{"Now", study.present}, {"Best", study.best}, {"Worst", study.worst}}) {
    table.rows.push_back({name, degrees(limit.angle_rad), depth_cell(limit.depth_m, display)});
  }
  Document& document = outcome.document;
  document.answer.emplace_back(std::move(table));
  document.answer.emplace_back(Paragraph{fmt::format(
      "Half a turn further gives the same. Merritt's index for this machine, its least dynamic "
      "stiffness in any direction, is {}, along {} deg.",
      display.stiffness.text(study.least_dynamic_stiffness_n_per_m),
      degrees(study.softest_angle_rad))});
  document.evidence.insert(document.evidence.begin(), polar_plot(study, turned, display));
  charts.add_basis(outcome);
  return outcome;
}

}  // namespace taplobe
