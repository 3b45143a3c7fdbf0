#include "workstation/report/views/feed_direction_view.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/units.h"
#include "workstation/report/views/lobes_view.h"

namespace taplobe {
namespace {

double whole_tenths_deg(double angle_rad) { return std::round(10 * angle_rad / kDegree) / 10; }

}  // namespace

Json directions_json(const std::vector<LobePoint>& directions) {
  Json points = Json::array();
  for (const LobePoint& point : directions) {
    points.push(Json::object(
        {{"feed_angle_deg", whole_tenths_deg(point.feed_angle_rad)},
         {"depth_mm", point.limit ? Json(point.limit->depth_m / kMillimetre) : Json()}}));
  }
  return Json::object(
      {{"rpm", to_rpm(directions.front().rev_per_s)}, {"points", std::move(points)}});
}

Paragraph directions_paragraph(const std::vector<LobePoint>& directions, const Cut& cut,
                               const Display& display) {
  constexpr double kWorthKeepingTo = 1.1;
  const auto depth_m = [&](const LobePoint& point) {
    return std::min(point.depth_m(), max_depth_m(cut));
  };
  const LobePoint& worst = *std::ranges::min_element(directions, {}, depth_m);
  const LobePoint& best = *std::ranges::max_element(directions, {}, depth_m);
  if (depth_m(best) < kWorthKeepingTo * depth_m(worst)) {
    return {
        "These hold for every direction of feed, and at the best speed the direction hardly "
        "matters."};
  }
  return {
      fmt::format("These hold for every direction of feed. At the best speed, the limit is {} "
                  "feeding at {:g} deg "
                  "and {} at {:g} deg; for a cut that keeps one direction, state its feed_angle.",
                  display.length.text(depth_m(worst)), whole_tenths_deg(worst.feed_angle_rad),
                  (best.limit ? "" : "over ") + display.length.text(depth_m(best)),
                  whole_tenths_deg(best.feed_angle_rad))};
}

Plot directions_plot(const Advice& advice, const Cut& cut, const Display& display) {
  const RecommendedCut& best = advice.best.front();
  Series limit{.label = "Limit", .ink = Ink::primary};
  Series recommended{.label = "Best cut", .mark = Mark::dashed_line, .ink = Ink::good};
  for (std::size_t i = 0; i <= advice.directions.size(); ++i) {
    const LobePoint& point = advice.directions[i % advice.directions.size()];
    limit.x.push_back(360.0 * static_cast<double>(i) /
                      static_cast<double>(advice.directions.size()));
    limit.y.push_back(display.length.value(std::min(point.depth_m(), max_depth_m(cut))));
  }
  recommended.x = limit.x;
  recommended.y.assign(limit.x.size(), display.length.value(best.depth_m));
  return {.title = fmt::format("Direction of feed, at {:.7g} rpm", to_rpm(best.rev_per_s)),
          .x = {"Feed, from +x toward +y"},
          .y = {.label = display.length.label("Axial depth"), .min = 0},
          .series = {std::move(limit), std::move(recommended)},
          .shape = PlotShape::polar,
          .caption =
              "The farther the limit lies from the centre, the deeper a cut that feeds only that "
              "way can go."};
}

}  // namespace taplobe
