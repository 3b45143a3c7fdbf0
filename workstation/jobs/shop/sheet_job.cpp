#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "stability/lobes/tip_structure.h"
#include "storage/database/journal.h"
#include "workstation/jobs/shop/sheet_page.h"
#include "workstation/jobs/shop/shop_jobs.h"
#include "workstation/jobs/shop/shop_view.h"
#include "workstation/report/views/cut_rates.h"
#include "workstation/report/views/lobes_view.h"

namespace taplobe {
namespace {

using SheetEntries = std::vector<SetUpSheet::Entry>;

/// What the sheet is about: one cut of a tool, and the speed and depth that it gives for it.
struct SheetSubject {
  const RatedTool& tool;
  const RatedCut& rated;
  const Cut& cut;
  std::optional<PlannedCut> plan;
  std::optional<double> safe_depth_m;  ///< At the plan's speed.
  std::optional<double> any_speed_m;
  std::optional<double> any_speed_from_rev_per_s;
};

std::string standing_sentence(const SheetSubject& subject) {
  const std::optional<Approval>& approval = subject.rated.stored.approval;
  const std::string figures = subject.plan ? " The figures below are today's best cut." : "";
  if (!approval) {
    return "Not approved." + figures;
  }
  const std::string given = fmt::format("by {} on {}", approval->by, day_of(approval->date));
  if (!subject.rated.objection) {
    return "Approved " + given + ".";
  }
  return fmt::format("Not approved.{} The approval {}, at {:.7g} rpm, no longer holds. {}", figures,
                     given, to_rpm(approval->plan.rev_per_s),
                     subject.rated.stops.empty() ? *subject.rated.objection : "");
}

SheetEntries programmed_figures(const SheetSubject& subject, const Display& display) {
  if (!subject.plan) {
    return {};
  }
  const PlannedCut& plan = *subject.plan;
  const std::optional<double> feed =
      cut_load(subject.cut, plan.rev_per_s, plan.depth_m).feed_m_per_s;
  const DisplayUnit& length = display.length;
  SheetEntries figures{{"S, spindle speed", fmt::format("{:.7g}", to_rpm(plan.rev_per_s)), "rpm"}};
  const auto* turning = std::get_if<TurningCut>(&subject.cut);
  if (turning != nullptr && turning->feed_per_rev_m) {
    figures.push_back(
        {"F, feed", length.number(*turning->feed_per_rev_m), std::string(length.symbol) + "/rev"});
  } else if (feed) {
    figures.push_back({"F, feed", feed_unit(display).number(*feed), feed_unit(display).symbol});
  } else {
    figures.push_back({"F, feed", "–", "not stated"});
  }
  figures.push_back({depth_name(subject.cut), safe_number(plan.depth_m, length), length.symbol});
  if (const std::optional<double> width = width_m(subject.rated)) {
    figures.push_back({"Radial depth", length.number(*width), length.symbol});
  }
  return figures;
}

SheetEntries set_up_facts(const SheetSubject& subject, const Display& display) {
  const Tool& tool = subject.tool.tool();
  const DisplayUnit& length = display.length;
  const std::string unknown = "not stated";
  const std::optional<double> own_m =
      std::visit([](const auto& kind) { return kind.overhang_m; }, subject.cut);
  const std::string& material = material_of(subject.cut);
  SheetEntries facts{{"Machine", tool.machine().name},
                     {"Holder", tool.text("holder").value_or(unknown)},
                     {"Stick-out", own_m ? length.text(*own_m) : unknown},
                     {"Material", material.empty() ? unknown : material}};
  if (const auto* milling = std::get_if<MillingCut>(&subject.cut)) {
    facts.push_back({"Cutter", cutter_text(*milling, display)});
    facts.push_back({"Milling", milling->radial_depth_m >= milling->diameter_m ? "slot"
                                : milling->direction == MillingDirection::up   ? "up (conventional)"
                                                                               : "down (climb)"});
    if (milling->feed_per_tooth_m) {
      facts.push_back({"Feed per tooth", length.text(*milling->feed_per_tooth_m)});
    }
    if (!milling->feeds_every_way) {
      facts.push_back({"Feed only at", display.angle.text(milling->feed_angle_rad) + " from +x"});
    }
  }
  if (subject.plan) {
    const CutLoad load = cut_load(subject.cut, subject.plan->rev_per_s, subject.plan->depth_m);
    if (load.cutting_speed_m_per_s) {
      facts.push_back({"Surface speed", display.cutting_speed.text(*load.cutting_speed_m_per_s)});
    }
    if (load.power_w) {
      facts.push_back({"Power", display.power.text(*load.power_w)});
    }
  }
  if (subject.safe_depth_m) {
    facts.push_back({"Safe depth at S", safe_depth_text(*subject.safe_depth_m, display)});
  }
  if (const std::optional<double> from = subject.any_speed_from_rev_per_s; subject.any_speed_m) {
    facts.push_back(
        {from ? fmt::format("Safe from {:.0f} rpm up", to_rpm(*from)) : "Safe at any speed",
         safe_depth_text(*subject.any_speed_m, display)});
  }
  facts.push_back({"Tapped on", subject.tool.facts().predicted
                                    ? "never: predicted"
                                    : day_of(subject.tool.facts().tested.value_or(unknown))});
  return facts;
}

Plot sheet_chart(const SheetSubject& subject, const LobeChart& chart, const Display& display) {
  Plot plot = lobes_plot(chart, subject.cut, display);
  if (subject.plan) {
    plot.series.push_back({.label = "This cut",
                           .x = {to_rpm(subject.plan->rev_per_s)},
                           .y = {display.length.value(subject.plan->depth_m)},
                           .mark = Mark::diamonds,
                           .ink = Ink::secondary});
  }
  return plot;
}

Table other_approved(const std::vector<RatedCut>& cuts, const StoredCut& own,
                     const Display& display) {
  constexpr std::size_t kMostOthers = 5;
  Table table{{"Also approved", "Material", "Radial depth", "Speed, feed, depth"}};
  for (const RatedCut& rated : cuts) {
    if (rated.approved() && rated.stored.id != own.id && table.rows.size() < kMostOthers) {
      const std::optional<double> width = width_m(rated);
      table.rows.push_back({rated.stored.name, rated.stored.material,
                            width ? display.length.text(*width) : "",
                            figures_text(rated, display)});
    }
  }
  return table;
}

Json sheet_json(const SheetSubject& subject) {
  const Tool& tool = subject.tool.tool();
  Json json = Json::object({{"configuration", tool.name()},
                            {"machine", tool.machine().name},
                            {"number", tool.number()},
                            {"holder", tool.text("holder")},
                            {"overhang_mm", in_mm(tool.value("overhang"))},
                            {"material", material_of(subject.cut)},
                            {"tested", subject.tool.facts().tested},
                            {"predicted", subject.tool.facts().predicted},
                            {"approved", subject.rated.approved().has_value()},
                            {"rpm", {}},
                            {"depth_mm", {}},
                            {"radial_depth_mm", in_mm(width_m(subject.rated))},
                            {"safe_depth_mm", in_mm(subject.safe_depth_m)},
                            {"any_speed_safe_depth_mm", in_mm(subject.any_speed_m)},
                            {"cut", to_json(subject.rated)}});
  if (const std::optional<PlannedCut>& plan = subject.plan) {
    json.set("rpm", to_rpm(plan->rev_per_s)).set("depth_mm", in_mm(plan->depth_m));
    return json.merge(to_json(cut_load(subject.cut, plan->rev_per_s, plan->depth_m)));
  }
  return json.merge(to_json(CutLoad{}));
}

std::vector<Block> sheet_summary(const SetUpSheet& sheet) {
  Table table{{"", ""}};
  for (const SheetEntries* entries : {&sheet.figures, &sheet.facts}) {
    for (const SetUpSheet::Entry& entry : *entries) {
      table.rows.push_back(
          {entry.label, entry.value + (entry.unit.empty() ? "" : " ") + entry.unit});
    }
  }
  return {Paragraph{fmt::format("{}, {}. {}", sheet.tool, sheet.cut, sheet.standing), true}, table};
}

}  // namespace

Outcome sheet_job(Tool tool, const StoredCut& stored, const Display& display,
                  const Progress& progress) {
  const Cut cut = tool.cut_of(stored);
  RatedTool rated_tool(std::move(tool));
  const Structure structure =
      tip_structure(rated_tool.prepared(stored.updated, progress).structure, cut);
  const Advice advice = advise(structure, cut, {}, progress);
  const RatedCut rated = rated_tool.rate(stored, advice, progress);

  SheetSubject subject{rated_tool, rated, cut, rated.approved() ? rated.approved() : rated.best};
  Outcome outcome{.findings = rated.stops, .gives_depth = true};
  add_findings(outcome.findings, advice.findings());
  if (subject.plan) {
    const CutCheck check = check_cut(structure, cut, *subject.plan, Method::automatic, progress);
    subject.safe_depth_m = std::min(check.point.safe_depth_m(), max_depth_m(cut));
    subject.any_speed_m = std::min(advice.chart.any_speed.safe_depth_m(), max_depth_m(cut));
    subject.any_speed_from_rev_per_s = advice.chart.any_speed_from_rev_per_s;
  }
  LobeChart chart = advice.chart;
  add_findings(chart.findings, rated.stops);
  const Plot plot = sheet_chart(subject, chart, display);

  const Tool& named = rated_tool.tool();
  const std::string own_name = named.name().substr(named.name().find('/') + 1);
  const std::optional<std::string> description = named.text("tool");
  const bool described = description && own_name.find(*description) == std::string::npos;
  const SetUpSheet sheet{.machine = named.machine().name,
                         .number = named.number() ? fmt::format("T{}", *named.number()) : "",
                         .tool = described ? own_name + ", " + *description : own_name,
                         .cut = (stored.name.empty() ? name_for(cut) : stored.name) +
                                (material_of(cut).empty() ? "" : " in " + material_of(cut)),
                         .standing = standing_sentence(subject),
                         .approved = rated.approved().has_value(),
                         .figures = programmed_figures(subject, display),
                         .facts = set_up_facts(subject, display),
                         .chart = plot,
                         .basis = plot.caption + " " + describe(cut, display),
                         .other_cuts = other_approved(
                             rated_tool.rate_stored(Effort::approvals, progress), stored, display),
                         .printed = day_of(now_in_utc())};
  outcome.json = sheet_json(subject);
  outcome.document = {"Set-up sheet for " + named.name(), sheet_summary(sheet), {sheet.chart}};
  outcome.files[".html"] = [sheet, findings = arranged(outcome.findings, true)] {
    return to_html(sheet, findings);
  };
  add_findings(outcome.findings, undermined_findings({rated}));
  return outcome;
}

}  // namespace taplobe
