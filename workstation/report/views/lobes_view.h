#pragma once

#include <string>
#include <vector>

#include "stability/advice/advice.h"
#include "stability/lobes/lobes.h"
#include "stability/lobes/radial_chart.h"
#include "workstation/report/display.h"
#include "workstation/report/document.h"
#include "workstation/report/json.h"

namespace taplobe {

/// A speed in rpm, without the last digits that the trip through rev/s adds.
double to_rpm(double rev_per_s);

/// {method, points[], any_speed{}, simple_criterion_mm, trust, reliable}. Where nothing chatters, a
/// point is safe to the cut's maximum depth.
Json to_json(const LobeChart& chart, const Cut& cut);

/// {depth_mm, chatter_hz, kind, depth_low_mm, depth_high_mm, safe_depth_mm}, worst_depth_mm and
/// worst_feed_angle_deg for a cut that feeds every way, and measured_depth_mm for a poor fit.
Json to_json(const LimitEstimate& estimate);

/// {cutting_speed_m_per_min, feed_mm_per_min, removal_cm3_per_min, power_w, torque_nm}
Json to_json(const CutLoad& load);

/// [{rpm, depth_mm, limited_by, ...}]
Json to_json(const std::vector<RecommendedCut>& best);

/// {axial_depth_mm, points[{rpm, radial_depth_mm, chatter_hz, kind}]}
Json to_json(const RadialChart& chart);

/// One row for each point, with the columns of the JSON's points, then `reliable` and `simulated`.
std::string to_csv(const LobeChart& chart, const Cut& cut);
std::string to_csv(const RadialChart& chart);

/// The best cut in a sentence, or that there is none.
Paragraph best_cut_headline(const Advice& advice, const Cut& cut, const Display& display);

/// Three digits, rounded down: a depth that is shown must be no deeper than the one that is safe.
std::string safe_number(double depth_m, const DisplayUnit& unit);

/// A depth with its unit, rounded down to three digits.
std::string safe_depth_text(double depth_m, const Display& display);

/// `3.20 mm (90% band 2.95 to 3.48 mm)`, for an estimate that has a limit.
std::string describe(const LimitEstimate& estimate, const Display& display);

/// The cut in a sentence: operation, tool, engagement and coefficients.
std::string describe(const Cut& cut, const Display& display);

/// The limit against speed, as a line that runs along the cut's maximum depth where nothing
/// chatters. For drawing several charts in one plot.
Series limit_series(const LobeChart& chart, const Cut& cut, const std::string& label,
                    const Display& display);

/// Labelled axes of speed and depth, with no series.
Plot empty_lobes_plot(const Cut& cut, const Display& display);

/// The limit and its band; if the chart is reliable, the stable area and the any-speed depth too.
/// More series can be appended, in
/// rpm and `display.length`.
Plot lobes_plot(const LobeChart& chart, const Cut& cut, const Display& display);

Plot chatter_frequency_plot(const LobeChart& chart, const Display& display);
Plot radial_plot(const RadialChart& chart, const MillingCut& cut, const Display& display);

/// One row for each point.
Table points_table(const LobeChart& chart, const Cut& cut, const Display& display);
Table radial_table(const RadialChart& chart, const Display& display);

/// Numbered markers for lobes_plot(), and the table that they refer to.
Series recommended_series(const std::vector<RecommendedCut>& best, const Display& display);
Table recommended_table(const std::vector<RecommendedCut>& best, const Cut& cut,
                        const Display& display);

}  // namespace taplobe
