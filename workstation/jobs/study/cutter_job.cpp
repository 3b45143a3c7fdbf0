#include "workstation/jobs/study/cutter_job.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stability/cut/cut_properties.h"
#include "storage/settings/cut_file.h"
#include "workstation/jobs/study/before_after.h"
#include "workstation/report/views/lobes_view.h"

namespace taplobe {
namespace {

/// One for each tooth, without the last digits that the trip through radians adds.
std::vector<double> tooth_degrees(const std::vector<double>& angles_rad, int teeth,
                                  double otherwise_rad) {
  std::vector<double> result;
  for (std::size_t j = 0; j < static_cast<std::size_t>(teeth); ++j) {
    const double angle = angles_rad.empty() ? otherwise_rad : angles_rad[j % angles_rad.size()];
    result.push_back(std::round(angle / kDegree * 1e9) / 1e9);
  }
  return result;
}

std::vector<double> pitch_deg(const MillingCut& cut) {
  return tooth_degrees(cut.pitch_rad, cut.teeth, kTwoPi / cut.teeth);
}

std::vector<double> helix_deg(const MillingCut& cut) {
  return tooth_degrees(cut.helix_rad, cut.teeth, 0);
}

/// `85/95`: the shortest stretch that repeats.
std::string pattern_text(const std::vector<double>& angles) {
  std::size_t period = 1;
  while (angles.size() % period != 0 ||
         !std::equal(angles.begin() + static_cast<std::ptrdiff_t>(period), angles.end(),
                     angles.begin())) {
    ++period;
  }
  std::string text;
  for (std::size_t j = 0; j < period; ++j) {
    text += fmt::format("{}{:.5g}", j > 0 ? "/" : "", angles[j]);
  }
  return text;
}

Json cutter_json(const CutterDesign& design) {
  return Json::object({{"varied", to_string(design.varied)},
                       {"pitch_deg", pitch_deg(design.cut)},
                       {"helix_deg", helix_deg(design.cut)},
                       {"least_depth_mm", depth_json(design.least_depth_m)}});
}

std::vector<double> rpm_list(std::vector<double> speeds) {
  std::ranges::transform(speeds, speeds.begin(), to_rpm);
  return speeds;
}

std::string speed_range_text(const LobeChart& chart) {
  const auto [low, high] = std::ranges::minmax_element(chart.points, {}, &LobePoint::rev_per_s);
  return low->rev_per_s == high->rev_per_s
             ? fmt::format("At {:.0f} rpm", to_rpm(low->rev_per_s))
             : fmt::format("From {:.0f} to {:.0f} rpm", to_rpm(low->rev_per_s),
                           to_rpm(high->rev_per_s));
}

std::string cutter_effect(const CutterStudy& study, const Display& display) {
  const CutterDesign& best = study.designs.front();
  if (!study.gain) {
    return "the even cutter does not chatter up to " + display.length.text(best.cut.max_depth_m);
  }
  const double before_m = best.least_depth_m / *study.gain;
  if (has_even_cutter(best.cut)) {
    return fmt::format(
        "the even cutter's least limit is {}{}", display.length.text(before_m),
        best.varied == CutterChange::none ? "" : ", and no cutter tried does better");
  }
  std::string cutter;
  if (best.varied == CutterChange::none) {
    cutter = "this cutter";
  } else if (best.varied == CutterChange::pitch) {
    cutter = "a pitch of " + pattern_text(pitch_deg(best.cut)) + " deg";
  } else {
    cutter = "a helix of " + pattern_text(helix_deg(best.cut)) + " deg";
  }
  return fmt::format("{} {} the least limit from the even cutter's {} to {}{}: {} times", cutter,
                     *study.gain >= 1 ? "raises" : "lowers", display.length.number(before_m),
                     study.after.any_speed.limit ? "" : "more than ",
                     display.length.text(best.least_depth_m), significant(*study.gain));
}

Table designs_table(const CutterStudy& study, const MillingCut& even, const Display& display) {
  Table table{{"Cutter", "Pitch (deg)", "Helix (deg)", display.length.label("Least limit")}};
  const auto add = [&](const std::string& name, const MillingCut& cut, double depth_m) {
    table.rows.push_back(
        {name, pattern_text(pitch_deg(cut)), pattern_text(helix_deg(cut)),
         (depth_m < cut.max_depth_m ? "" : "over ") + display.length.number(depth_m)});
  };
  add("Even", even, std::min(study.before.any_speed.safe_depth_m(), even.max_depth_m));
  for (const CutterDesign& design : study.designs) {
    add(design.varied == CutterChange::none ? "As given" : "Best " + to_string(design.varied),
        design.cut, design.least_depth_m);
  }
  return table;
}

/// What the cutter costs: the tallest lobes, and an even chip.
void add_price(Outcome& outcome, const CutterStudy& study, const Display& display) {
  constexpr double kNoticeable = 0.95;
  const MillingCut& cut = study.designs.front().cut;
  const auto depth_m = [&](const LobePoint& point) {
    return std::min(point.safe_depth_m(), cut.max_depth_m);
  };
  const auto peak = std::ranges::max_element(study.before.points, {}, depth_m);
  const double then_m =
      depth_m(*(study.after.points.begin() + (peak - study.before.points.begin())));
  std::string text;
  if (then_m < kNoticeable * depth_m(*peak)) {
    text = fmt::format("At {:.0f} rpm the even cutter is better, with {} against {}. ",
                       to_rpm(peak->rev_per_s), display.length.text(depth_m(*peak)),
                       display.length.text(then_m));
  }
  if (const double widest = std::ranges::max(pitch_deg(cut)) * cut.teeth / 360; widest > 1.005) {
    text += fmt::format("The tooth behind the widest gap takes a chip {:.0f}% thicker. ",
                        100 * (widest - 1));
  }
  outcome.document.answer.emplace_back(
      Paragraph{text + "Outside these speeds the cutter may do no better than an even one."});
}

/// Stone's measure of an alternating helix, where the limit is least.
void add_waves_crossed(Outcome& outcome, const CutterStudy& study) {
  const LobePoint& worst =
      *std::ranges::min_element(study.after.points, {}, &LobePoint::safe_depth_m);
  const double waves = worst.limit ? waves_crossed(study.designs.front().cut, worst.rev_per_s,
                                                   worst.limit->depth_m, worst.limit->chatter_hz)
                                   : 0;
  outcome.json.set("waves_crossed", waves).set("regenerative_share", regenerative_share(waves));
  if (waves > 0) {
    outcome.document.answer.emplace_back(Paragraph{fmt::format(
        "At the least limit, at {:.0f} rpm, an edge crosses {} waves of the last tooth's surface "
        "and so feels {:.0f}% of the regenerative force.",
        to_rpm(worst.rev_per_s), significant(waves, 2), 100 * regenerative_share(waves))});
  }
}

}  // namespace

Outcome cutter_study_job(const PreparedStructure& prepared, const StudyRequest& request,
                         const CutterOptions& options, const Progress& progress) {
  const auto* cut = std::get_if<MillingCut>(&request.cut);
  if (cut == nullptr) {
    throw InputError(fmt::format(
        "Uneven pitch and helix are for milling, and this cut is {}. Try the studies modes, "
        "orientation, absorber or flexible-tool.",
        operation_name(request.cut)));
  }
  const MillingCut even = with_even_cutter(*cut);
  const StudyRequest even_request{even, request.speeds, request.display};
  const BeforeAfter charts(prepared, even_request, progress);
  std::vector<double> rev_per_s;
  for (const LobePoint& point : charts.before().points) {
    rev_per_s.push_back(point.rev_per_s);
  }
  const Model& model = prepared.structure.model;
  const CutterStudy study = study_cutter(model, *cut, rev_per_s, options, progress);
  const CutterDesign& best = study.designs.front();

  // A cutter is made for a range of speeds, so both sides of the gain keep to that range.
  Outcome outcome = charts.outcome("Uneven cutter", "", study.after, best.cut);
  outcome.document.answer = {Paragraph{
      fmt::format("{}, {}.", speed_range_text(study.before), cutter_effect(study, request.display)),
      true}};
  Json designs = Json::array();
  for (const CutterDesign& design : study.designs) {
    designs.push(cutter_json(design));
  }
  outcome.json.set("gain", study.gain)
      .set("any_speed_before", to_json(study.before.any_speed))
      .merge(cutter_json(best))
      .set("designs", designs)
      .set("simulated_rpm", rpm_list(study.simulated_rev_per_s))
      .set("unsettled_rpm", rpm_list(study.unsettled_rev_per_s));
  add_findings(outcome.findings, study.findings);
  outcome.files[".toml"] = [best_cut = best.cut] { return to_toml(Cut(best_cut)); };

  outcome.document.answer.emplace_back(designs_table(study, even, request.display));
  add_waves_crossed(outcome, study);
  if (!has_even_cutter(best.cut)) {
    add_price(outcome, study, request.display);
  }
  if (const std::size_t count = study.simulated_rev_per_s.size(); count > 0) {
    outcome.document.answer.emplace_back(Paragraph{fmt::format(
        "Simulated at 95% of the least limit, the cut settles at {} of {} speeds tried.",
        count - study.unsettled_rev_per_s.size(), count)});
  }
  charts.add_basis(outcome);
  return outcome;
}

}  // namespace taplobe
