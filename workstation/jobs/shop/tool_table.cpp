#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>
#include <map>
#include <set>

#include "base/parallel.h"
#include "base/text.h"
#include "storage/database/history.h"
#include "storage/database/journal.h"
#include "storage/database/natural_order.h"
#include "storage/settings/materials.h"
#include "storage/text/csv_writer.h"
#include "workstation/jobs/shop/shop_jobs.h"
#include "workstation/jobs/shop/shop_view.h"
#include "workstation/jobs/untapped/learning.h"
#include "workstation/jobs/untapped/tap_worth.h"
#include "workstation/report/views/cut_rates.h"
#include "workstation/report/views/lobes_view.h"

namespace taplobe {
namespace {

constexpr std::array kSideBySide{CutRole::slot, CutRole::half, CutRole::finishing};

struct ToolRow {
  Tool tool;
  ToolFacts facts;
  std::vector<RatedCut> cuts;
  std::optional<double> tap_gain;
  std::optional<TapWorth> worth;

  Findings stops() const {
    Findings all = facts.stops;
    for (const RatedCut& rated : cuts) {
      add_findings(all, rated.stops);
    }
    return merged(all);
  }
};

std::optional<int> age_days(const std::optional<std::string>& date) {
  return date ? std::optional(std::max(0, days_between(*date, now_in_utc()))) : std::nullopt;
}

std::optional<CutRole> role_in(const RatedCut& rated) {
  return rated.cut ? role_of(*rated.cut) : std::nullopt;
}

void fill_row(ToolRow& row, Spindles& spindles, const std::optional<std::string>& only,
              Effort effort, const Progress& progress) {
  RatedTool rated(row.tool, &spindles);
  for (const std::string& material : only ? std::vector{*only} : row.tool.materials()) {
    std::set<std::optional<CutRole>> roles;
    bool has_cuts = false;
    for (const StoredCut& stored : row.tool.cuts()) {
      if (same_material(stored.material, material)) {
        row.cuts.push_back(rated.rate(stored, effort, progress));
        roles.insert(role_in(row.cuts.back()));
        has_cuts = true;
      }
    }
    if (!(rated.facts().tested || rated.facts().predicted) || roles.contains(std::nullopt) ||
        (!has_cuts && listed_material(material) == nullptr)) {
      continue;
    }
    for (const CutRole role : kSideBySide) {
      if (const auto standard =
              roles.contains(role) ? std::nullopt : row.tool.standard_cut(role, material)) {
        row.cuts.push_back(rated.rate(*standard, effort, progress));
      }
    }
  }
  row.facts = rated.facts();
  if (const auto first = std::ranges::find_if(row.cuts, [](const auto& one) { return !!one.best; });
      first != row.cuts.end()) {
    row.tap_gain = rated.tap_gain(*first, effort, progress);
  }
}

void rank_taps(std::vector<ToolRow>& rows) {
  std::vector<TapCandidate> candidates;
  std::vector<ToolRow*> predicted;
  for (ToolRow& row : rows) {
    if (row.facts.predicted) {
      predicted.push_back(&row);
      candidates.push_back({row.tool.machine().name,
                            row.facts.joint_unknown ? holder_kind(row.tool) : "",
                            !row.stops().empty(), row.tap_gain});
    }
  }
  const std::vector<TapWorth> worths = tap_worths(candidates);
  for (std::size_t i = 0; i < predicted.size(); ++i) {
    predicted[i]->worth = worths[i];
  }
}

std::vector<Block> worth_tapping(const std::vector<ToolRow>& rows) {
  constexpr int kMostNamed = 3;
  Table table{{"Most worth a tap", "", "Why"}};
  for (int rank = 1; rank <= kMostNamed; ++rank) {
    for (const ToolRow& row : rows) {
      if (row.worth && row.worth->rank == rank) {
        table.rows.push_back({std::to_string(rank), row.tool.name(), row.worth->reason});
      }
    }
  }
  return table.rows.empty() ? std::vector<Block>{} : std::vector<Block>{table};
}

Json row_json(const ToolRow& row) {
  const Tool& tool = row.tool;
  Json cuts = Json::array();
  for (const RatedCut& rated : row.cuts) {
    cuts.push(to_json(rated));
  }
  const std::optional<double> teeth = tool.value("teeth");
  return Json::object(
      {{"configuration", tool.name()},
       {"number", tool.number()},
       {"tool", tool.text("tool")},
       {"holder", tool.text("holder")},
       {"operation", tool.is_on_lathe() ? "turning" : "milling"},
       {"overhang_mm", in_mm(tool.value("overhang"))},
       {"diameter_mm", in_mm(tool.value("diameter"))},
       {"teeth", teeth ? Json(std::llround(*teeth)) : Json()},
       {"tested", row.facts.tested},
       {"age_days", age_days(row.facts.tested)},
       {"simulated", row.facts.simulated},
       {"predicted", row.facts.predicted},
       {"not_predicted", row.facts.not_predicted.empty() ? Json() : row.facts.not_predicted},
       {"tap_rank", row.worth ? Json(row.worth->rank) : Json()},
       {"tap_gain", row.tap_gain},
       {"tap_reason", row.worth ? Json(row.worth->reason) : Json()},
       {"stops", stops_json(row.stops())},
       {"cuts", std::move(cuts)}});
}

std::string state_text(const ToolRow& row) {
  const std::optional<int> age = age_days(row.facts.tested);
  std::string text = row.facts.predicted ? "PREDICTED"
                     : !age              ? "waits for a tap"
                     : *age == 0         ? "today"
                                         : fmt::format("{} day{} ago", *age, *age == 1 ? "" : "s");
  text += row.facts.simulated ? ", simulated" : "";
  const Findings stops = row.stops();
  return stops.empty() ? text : text + "; STOP " + stops.front().code;
}

/// The approved cut of that role if there is one, else the last saved.
std::string role_cell(const ToolRow& row, const std::string& material, std::optional<CutRole> role,
                      const Display& display) {
  const RatedCut* shown = nullptr;
  for (const RatedCut& rated : row.cuts) {
    if (rated.stored.material == material && role_in(rated) == role &&
        (shown == nullptr || (rated.stored.approval && !shown->stored.approval))) {
      shown = &rated;
    }
  }
  if (shown == nullptr) {
    return "";
  }
  return shown->objection ? "UNDERMINED"
                          : figures_text(*shown, display) + (shown->approved() ? " ✓" : "");
}

Table side_by_side(const std::vector<ToolRow>& rows, const Display& display) {
  Table table{{"T", "Tool", "Holder", display.length.label("Stick-out"), "Tested", "Material",
               "Slot", "Half width", "Finishing", "Turning"}};
  for (const ToolRow& row : rows) {
    const std::optional<int> number = row.tool.number();
    const std::optional<double> overhang_m = row.tool.value("overhang");
    std::set<std::string> materials;
    for (const RatedCut& rated : row.cuts) {
      materials.insert(rated.stored.material);
    }
    for (const std::string& material : materials.empty() ? std::set<std::string>{""} : materials) {
      table.rows.push_back({number ? fmt::format("{}", *number) : "", row.tool.name(),
                            row.tool.text("holder").value_or(""),
                            overhang_m ? display.length.number(*overhang_m) : "", state_text(row),
                            material});
      for (const CutRole role : kSideBySide) {
        table.rows.back().push_back(role_cell(row, material, role, display));
      }
      table.rows.back().push_back(role_cell(row, material, std::nullopt, display));
    }
  }
  for (std::size_t column = table.columns.size(); column-- > 0;) {
    if (std::ranges::all_of(table.rows, [&](const auto& row) { return row[column].empty(); })) {
      table.columns.erase(table.columns.begin() + static_cast<std::ptrdiff_t>(column));
      for (std::vector<std::string>& row : table.rows) {
        row.erase(row.begin() + static_cast<std::ptrdiff_t>(column));
      }
    }
  }
  return table;
}

/// One line for each cut, and one for a tool that has none.
std::string table_csv(const std::vector<ToolRow>& rows, const Display& display) {
  constexpr int kDigits = 6;
  const std::string length = display.length.symbol;
  CsvWriter csv({"configuration", "number", "holder", "overhang_" + length, "tested", "simulated",
                 "predicted", "material", "cut", "radial_depth_" + length, "rpm",
                 "feed_" + length + "_per_min", "depth_" + length, "conditions", "standing",
                 "stop"});
  const auto shown = [](const std::optional<double>& value, const DisplayUnit& unit) {
    return value ? std::optional(unit.value(*value)) : std::nullopt;
  };
  for (const ToolRow& row : rows) {
    for (const RatedCut& rated :
         row.cuts.empty() ? std::vector{RatedCut{.stops = row.facts.stops}} : row.cuts) {
      csv.text(row.tool.name())
          .number(row.tool.number())
          .text(row.tool.text("holder").value_or(""))
          .number(shown(row.tool.value("overhang"), display.length), kDigits)
          .text(day_of(row.facts.tested.value_or("")))
          .text(row.facts.simulated ? "true" : "false")
          .text(row.facts.predicted ? "true" : "false")
          .text(rated.stored.material)
          .text(rated.stored.name)
          .number(shown(width_m(rated), display.length), kDigits);
      if (const auto plan = rated.approved() ? rated.approved() : rated.best; plan && rated.cut) {
        const CutLoad load = cut_load(*rated.cut, plan->rev_per_s, plan->depth_m);
        csv.number(to_rpm(plan->rev_per_s))
            .number(shown(load.feed_m_per_s, feed_unit(display)), kDigits)
            .number(parse_number(safe_number(plan->depth_m, display.length)));
      } else {
        csv.text("").text("").text("");
      }
      csv.text(rated.cut ? conditions_text(*rated.cut) : "")
          .text(row.cuts.empty() ? "" : standing_text(rated))
          .text(rated.stops.empty() ? "" : rated.stops.front().code)
          .end_row();
    }
  }
  return csv.take();
}

/// One tool's stop does not bear on the others' depths, so the table as a whole has none.
Findings table_findings(const std::vector<ToolRow>& rows) {
  Findings findings;
  const auto name_those = [&](const char* code, const char* text, const char* mend,
                              const auto& applies) {
    std::vector<std::string> names;
    for (const ToolRow& row : rows) {
      if (applies(row)) {
        names.push_back(row.tool.name());
      }
    }
    if (!names.empty()) {
      findings.push_back(Finding::caution(code, text + first_few(names) + ".", mend));
    }
  };
  name_those("approval_undermined", "An approval no longer holds for ",
             "Look at those tools' cuts, and change the programs that use them.",
             [](const ToolRow& row) { return !undermined_findings(row.cuts).empty(); });
  name_those("predicted", "Depths are predicted, with no tap of the tool itself, for ",
             "Tap those that you use most.",
             [](const ToolRow& row) { return row.facts.predicted; });
  name_those("tool_stopped", "A stop withholds depths of ", "Look at those tools' cuts to see why.",
             [](const ToolRow& row) { return !row.stops().empty(); });
  std::map<std::string, std::vector<std::string>> by_reason;
  for (const ToolRow& row : rows) {
    if (!row.facts.not_predicted.empty()) {
      by_reason[row.facts.not_predicted].push_back(row.tool.name());
    }
  }
  for (const auto& [reason, names] : by_reason) {
    findings.push_back(
        Finding::note("not_predicted", "Not predicted: " + first_few(names) + ". " + reason));
  }
  return findings;
}

}  // namespace

std::vector<Tool> chosen_tools(const ToolChoice& choice, Findings& findings) {
  std::vector<Filter> filters(choice.filters.begin(), choice.filters.end());
  std::optional<NamedFolder> machine;
  if (choice.machine) {
    machine = machine_place(choice.database, *choice.machine);
    if (std::error_code absent; !std::filesystem::is_directory(machine->folder, absent)) {
      std::vector<std::string> names;
      std::ranges::transform(machine_folders(choice.database), std::back_inserter(names),
                             &NamedFolder::name);
      throw InputError(fmt::format(
          "The database at {} has no machine {}. {}", choice.database.string(),
          in_quotes(*choice.machine),
          names.empty() ? "It has none yet." : "It has " + word_list(names, "and") + "."));
    }
  }
  Findings listing;
  std::vector<Tool> tools;
  for (const ConfigurationSummary& one : list_configurations(choice.database, filters, listing)) {
    if (!machine || name_identity(one.name).starts_with(name_identity(machine->name) + "/")) {
      try {
        tools.emplace_back(Configuration(choice.database, one.name));
      } catch (const Error& error) {
        findings.push_back(Finding::caution("folder_unreadable", error.what()));
      }
    }
  }
  // A damaged file is its own tool's stop.
  std::erase_if(listing, [](const Finding& finding) { return finding.severity == Severity::stop; });
  add_findings(findings, listing);
  std::ranges::stable_sort(tools, {}, [](const Tool& tool) {
    return std::pair(natural_key(tool.machine().name),
                     tool.number().value_or(std::numeric_limits<int>::max()));
  });
  return tools;
}

Outcome tool_table_job(const ToolChoice& choice, const std::optional<std::string>& material,
                       Effort effort, const Display& display, const Progress& progress) {
  Outcome outcome{.document = {choice.machine ? "Tools of " + *choice.machine : "Tools"},
                  .gives_depth = true};
  std::vector<ToolRow> rows;
  std::set<std::string> materials;
  std::vector<Tool> tools = chosen_tools(choice, outcome.findings);
  if (effort == Effort::everything) {
    learn_from_all(tools, progress);
  }
  for (Tool& tool : tools) {
    std::ranges::copy(tool.materials(), std::inserter(materials, materials.end()));
    rows.push_back({std::move(tool)});
  }
  if (material && std::ranges::none_of(materials, [&](const std::string& stored) {
        return same_material(stored, *material);
      })) {
    find_material(*material);
  }
  std::atomic<std::size_t> done = 0;
  Spindles spindles(choice.database);
  parallel_for(rows.size(), [&](std::size_t i) {
    fill_row(rows[i], spindles, material, effort, progress.silent());
    progress.advance("Working out the cuts",
                     static_cast<double>(++done) / static_cast<double>(rows.size()));
  });
  rank_taps(rows);
  std::ptrdiff_t stale = 0;
  Json listed = Json::array();
  for (const ToolRow& row : rows) {
    listed.push(row_json(row));
    stale += std::ranges::count(row.cuts, false, &RatedCut::computed);
  }
  add_findings(outcome.findings, table_findings(rows));
  outcome.json.set("tools", listed)
      .set("materials", std::vector(materials.begin(), materials.end()))
      .set("stale", stale);

  std::vector<Block>& answer = outcome.document.answer;
  if (rows.empty()) {
    answer.emplace_back(
        Paragraph{choice.filters.empty() ? "There is no tool yet." : "No tool matches."});
  } else {
    answer.emplace_back(side_by_side(rows, display));
  }
  if (std::ranges::any_of(rows, [](const ToolRow& row) { return !row.cuts.empty(); })) {
    answer.emplace_back(Paragraph{
        "Each cut is speed, feed and depth. ✓ marks an approved one; the others are the best that "
        "were computed." +
        std::string(stale > 0 ? " taplobe tools recompute works out the rest." : "")});
  }
  append(answer, worth_tapping(rows));
  outcome.files[".csv"] = [rows = std::move(rows), display] { return table_csv(rows, display); };
  return outcome;
}

}  // namespace taplobe
