#include "workstation/jobs/predicting/overhang_job.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "stability/remedies/overhang/overhang_study.h"
#include "storage/text/csv_writer.h"

namespace taplobe {
namespace {

using CutOrNone = std::optional<RecommendedCut>;

constexpr double kNoValue = std::numeric_limits<double>::quiet_NaN();

Json best_cut_json(const CutOrNone& cut) {
  if (!cut) {
    return {};
  }
  const std::optional<double>& rate = cut->load.removal_m3_per_s;
  return Json::object({{"rpm", cut->rev_per_s / kRpm},
                       {"depth_mm", cut->depth_m / kMillimetre},
                       {"removal_cm3_per_min", rate ? Json(*rate * 60e6) : Json()}});
}

Json overhang_json(const OverhangPoint& point) {
  return Json::object({{"overhang_mm", point.overhang_m / kMillimetre},
                       {"resonance_hz", point.resonance_hz},
                       {"reliable", !has_stop(point.findings)},
                       {"best", best_cut_json(point.safe)},
                       {"expected", best_cut_json(point.expected)}});
}

std::string overhang_csv(const OverhangStudy& study) {
  CsvWriter csv({"overhang_mm", "resonance_hz", "safe_rpm", "safe_depth_mm", "expected_rpm",
                 "expected_depth_mm", "predicted", "simulated"});
  for (const OverhangPoint& point : study.points) {
    csv.number(point.overhang_m / kMillimetre).number(point.resonance_hz);
    for (const CutOrNone& cut : {point.safe, point.expected}) {
      if (cut) {
        csv.number(cut->rev_per_s / kRpm).number(cut->depth_m / kMillimetre);
      } else {
        csv.text("").text("");
      }
    }
    csv.text("yes").text(has_code(point.findings, kSimulated) ? "yes" : "no").end_row();
  }
  return csv.take();
}

/// In percent of what a tap is expected to allow at the present overhang.
double relative_rate(const OverhangStudy& study, const CutOrNone& cut) {
  const double present = swept_m_per_s(study.points[study.present].expected);
  return cut && present > 0 ? 100 * swept_m_per_s(cut) / present : kNoValue;
}

std::string overhang_headline(const OverhangStudy& study, const Display& display) {
  const OverhangPoint& present = study.points[study.present];
  const OverhangPoint& best = study.points[study.best];
  if (!present.expected) {
    return "No cut can be given at the present overhang, so there is nothing to compare with.";
  }
  if (study.best == study.present) {
    return fmt::format("Keep the overhang of {}: no other can be counted on to remove more.",
                       display.length.text(present.overhang_m));
  }
  const bool longer = best.overhang_m > present.overhang_m;
  return fmt::format(
      "{} the overhang from {} to {}, and tap the tool there: it is expected to remove {:.0f}% "
      "more.{}",
      longer ? "Lengthen" : "Shorten", display.length.text(present.overhang_m),
      display.length.text(best.overhang_m), relative_rate(study, best.expected) - 100,
      longer
          ? " A longer tool wins where its mode meets one of the spindle's, or its deepest pocket "
            "comes within the spindle's speeds."
          : "");
}

Table overhang_table(const OverhangStudy& study, const Display& display) {
  Table table{{display.length.label("Overhang"), "Resonance (Hz)", "Safe now (rpm)",
               display.length.label("Depth"), "Rate (%)", "Expected after a tap: rate (%)", ""}};
  const auto rate_cell = [&](const CutOrNone& cut) {
    const double rate = relative_rate(study, cut);
    return std::isnan(rate) ? "" : fmt::format("{:.0f}", rate);
  };
  for (std::size_t i = 0; const OverhangPoint& point : study.points) {
    const char* remark = has_stop(point.findings) ? "stop" : "";
    remark = i == study.best && point.expected ? "best" : remark;
    table.rows.push_back(
        {display.length.number(point.overhang_m), significant(point.resonance_hz, 4),
         point.safe ? fmt::format("{:.0f}", point.safe->rev_per_s / kRpm) : "",
         point.safe ? display.length.number(point.safe->depth_m) : "", rate_cell(point.safe),
         rate_cell(point.expected), i++ == study.present ? "present" : remark});
  }
  return table;
}

Plot overhang_plot(const OverhangStudy& study, const Display& display) {
  Series expected{.label = "Expected after a tap", .mark = Mark::dashed_line, .ink = Ink::primary};
  Series safe{.label = "Safe without a tap", .ink = Ink::good};
  for (const OverhangPoint& point : study.points) {
    expected.x.push_back(display.length.value(point.overhang_m));
    expected.y.push_back(relative_rate(study, point.expected));
    safe.y.push_back(relative_rate(study, point.safe));
  }
  safe.x = expected.x;
  const Series best{.label = "Best",
                    .x = {expected.x[study.best]},
                    .y = {expected.y[study.best]},
                    .mark = Mark::diamonds,
                    .ink = Ink::primary};
  return {.title = "Best removal rate against overhang",
          .x = {display.length.label("Overhang")},
          .y = {"Removal rate (%)", 0.0},
          .series = {expected, safe, best},
          .rules = {{.at = expected.x[study.present], .label = "present"}},
          .caption =
              "Both curves are predicted. The gap between them is what a tap at that overhang "
              "is expected to gain."};
}

}  // namespace

Outcome overhang_job(const TappedSpindle& spindle, const OverhangRequest& request,
                     const Progress& progress) {
  const OverhangStudy study =
      study_overhang(spindle.fit, request.assembly, spindle.beside, request.overhangs_m,
                     request.cut, request.lobes, progress);
  Json points = Json::array();
  for (const OverhangPoint& point : study.points) {
    points.push(overhang_json(point));
  }
  const Display& display = request.display;
  Outcome outcome{
      .json = Json::object({{"predicted", true},
                            {"present", overhang_json(study.points[study.present])},
                            {"best", overhang_json(study.points[study.best])},
                            {"points", points}}),
      .document = {"Overhang",
                   {Paragraph{overhang_headline(study, display), true},
                    overhang_plot(study, display), overhang_table(study, display),
                    Paragraph{
                        "Rates are in percent of what a tap is expected to allow at the present "
                        "overhang. Without a tap, cut only what is safe now."}}},
      .findings = study.findings,
      .gives_depth = true};
  std::ranges::copy_if(
      spindle.findings, std::back_inserter(outcome.findings),
      [&](const Finding& finding) { return !has_code(study.findings, finding.code); });
  outcome.files[".csv"] = [study] { return overhang_csv(study); };
  return outcome;
}

}  // namespace taplobe
