// The chart for scripts and spreadsheets: the JSON and CSV of lobes_view.h.

#include <cmath>

#include "fitting/plausibility.h"
#include "storage/text/csv_writer.h"
#include "workstation/report/views/lobes_view.h"

namespace taplobe {
namespace {

Json scaled(std::optional<double> si, double si_per_unit) {
  return si ? Json(*si / si_per_unit) : Json();
}

Json limit_json(const std::optional<Limit>& limit, const char* depth_key) {
  return Json::object({{depth_key, limit ? Json(limit->depth_m / kMillimetre) : Json()},
                       {"chatter_hz", limit ? Json(limit->chatter_hz) : Json()},
                       {"kind", limit ? Json(to_string(limit->kind)) : Json()}});
}

Json point_json(const LobePoint& point) {
  return Json::object({{"rpm", to_rpm(point.rev_per_s)}})
      .merge(to_json(point))
      .set("method", to_string(point.method));
}

Json point_json(const RadialPoint& point) {
  return Json::object({{"rpm", to_rpm(point.rev_per_s)}})
      .merge(limit_json(point.limit, "radial_depth_mm"));
}

template <typename Point>
Json points_json(const std::vector<Point>& points) {
  Json list = Json::array();
  for (const Point& point : points) {
    list.push(point_json(point));
  }
  return list;
}

std::vector<LobePoint> within_search(std::vector<LobePoint> points, const Cut& cut) {
  for (LobePoint& point : points) {
    if (point.safe_m) {
      point.lower_safe_depth(max_depth_m(cut));
    }
  }
  return points;
}

std::string points_csv(const Json& points, const std::vector<std::string>& keys) {
  constexpr int kDigits = 8;
  CsvWriter csv(keys);
  for (const Json& row : points.items()) {
    for (const std::string& key : keys) {
      if (const Json cell = row[key]; cell.is_text()) {
        csv.text(cell.text());
      } else {
        csv.number(cell.is_null() ? std::nullopt : std::optional(cell.number()), kDigits);
      }
    }
    csv.end_row();
  }
  return csv.take();
}

}  // namespace

double to_rpm(double rev_per_s) { return std::round(rev_per_s * 60e7) / 1e7; }

Json to_json(const LimitEstimate& estimate) {
  Json json = limit_json(estimate.limit, "depth_mm");
  json.set("depth_low_mm", estimate.band ? Json(estimate.band->low_m / kMillimetre) : Json());
  json.set("depth_high_mm", estimate.band ? Json(estimate.band->high_m / kMillimetre) : Json());
  json.set("safe_depth_mm", scaled(estimate.safe_m, kMillimetre));
  if (estimate.worst) {
    json.set("worst_depth_mm", estimate.worst->limit.depth_m / kMillimetre)
        .set("worst_feed_angle_deg", estimate.worst->feed_angle_rad / kDegree);
  }
  if (estimate.measured) {
    json.set("measured_depth_mm", estimate.measured->depth_m / kMillimetre);
  }
  return json;
}

Json to_json(const LobeChart& chart, const Cut& cut) {
  return Json::object({{"method", to_string(chart.method)},
                       {"points", points_json(within_search(chart.points, cut))},
                       {"any_speed", to_json(chart.any_speed)},
                       {"simple_criterion_mm", scaled(chart.simple_criterion_m, kMillimetre)},
                       {"trust", to_string(chart.trust)},
                       {"reliable", chart.reliable()}});
}

Json to_json(const CutLoad& load) {
  return Json::object({{"cutting_speed_m_per_min", scaled(load.cutting_speed_m_per_s, 1.0 / 60)},
                       {"feed_mm_per_min", scaled(load.feed_m_per_s, kMillimetre / 60)},
                       {"removal_cm3_per_min", scaled(load.removal_m3_per_s, 1e-6 / 60)},
                       {"power_w", load.power_w},
                       {"torque_nm", load.torque_nm}});
}

Json to_json(const std::vector<RecommendedCut>& best) {
  Json list = Json::array();
  for (const RecommendedCut& cut : best) {
    const auto micrometres = [&](double CutOutcome::*length_m) {
      return cut.outcome ? Json(1e6 * (*cut.outcome.*length_m)) : Json();
    };
    list.push(Json::object({{"rpm", to_rpm(cut.rev_per_s)},
                            {"depth_mm", cut.depth_m / kMillimetre},
                            {"limited_by", to_string(cut.limited_by)},
                            {"vibration_um", micrometres(&CutOutcome::vibration_m)},
                            {"surface_error_um", micrometres(&CutOutcome::surface_error_m)},
                            {"feed_assumed", cut.outcome && cut.outcome->feed_assumed}})
                  .merge(to_json(cut.load)));
  }
  return list;
}

Json to_json(const RadialChart& chart) {
  return Json::object({{"axial_depth_mm", chart.axial_depth_m / kMillimetre},
                       {"points", points_json(chart.points)}});
}

std::string to_csv(const LobeChart& chart, const Cut& cut) {
  Json rows = Json::array();
  for (Json& row : points_json(within_search(chart.points, cut)).items()) {
    rows.push(row.set("reliable", chart.reliable() ? "yes" : "no")
                  .set("simulated", has_code(chart.findings, kSimulated) ? "yes" : "no"));
  }
  return points_csv(rows, {"rpm", "depth_mm", "chatter_hz", "kind", "depth_low_mm", "depth_high_mm",
                           "method", "safe_depth_mm", "reliable", "simulated"});
}

std::string to_csv(const RadialChart& chart) {
  return points_csv(points_json(chart.points), {"rpm", "radial_depth_mm", "chatter_hz", "kind"});
}

}  // namespace taplobe
