#include "workstation/jobs/listening/trial_job.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "storage/database/journal.h"
#include "storage/formats/trials/log_dates.h"
#include "storage/settings/materials.h"
#include "workstation/jobs/sources.h"
#include "workstation/report/views/trial_marks.h"
#include "workstation/report/views/trial_view.h"

namespace taplobe {
namespace {

std::string cuts_text(std::size_t count) {
  return fmt::format("{} trial cut{}", count, count == 1 ? "" : "s");
}

/// A log that was exported has lost the last digits, and one without dates got them on import.
bool same_cut(const TrialCut& stored, const TrialCut& given) {
  const auto same = [](std::optional<double> a, std::optional<double> b) {
    return std::abs(a.value_or(0) - b.value_or(0)) <= 1e-9 * a.value_or(0);
  };
  // What only one of them records does not tell them apart.
  const TrialSetUp& a = stored.set_up;
  const TrialSetUp& b = given.set_up;
  const auto agree = [](std::optional<double> x, std::optional<double> y) {
    return !x || !y || std::abs(*x - *y) <= 1e-9;
  };
  return (a.material.empty() || b.material.empty() || a.material == b.material) &&
         (!a.direction || !b.direction || a.direction == b.direction) && agree(a.teeth, b.teeth) &&
         agree(a.diameter_m, b.diameter_m) && agree(a.feed_angle_rad, b.feed_angle_rad) &&
         agree(a.feed_m, b.feed_m) && stored.chatter == given.chatter &&
         same(stored.rev_per_s, given.rev_per_s) && same(stored.depth_m, given.depth_m) &&
         agree(stored.radial_depth_m, given.radial_depth_m) &&
         same(stored.chatter_hz, given.chatter_hz) &&
         (given.date.empty() || may_be_one_day(given.date, stored.date));
}

/// Gives each material the table's own name, and its force where none was recorded.
Findings look_up_materials(std::vector<TrialCut>& trials) {
  Findings findings;
  for (TrialCut& trial : trials) {
    TrialSetUp& made = trial.set_up;
    if (const Material* material = listed_material(made.material)) {
      made.material = material->name;
      made.coefficient_pa = made.coefficient_pa.value_or(material->law.slope_pa(kUsualChipM));
    } else if (!made.material.empty() && !made.coefficient_pa && findings.empty()) {
      findings.push_back(Finding::caution(
          "material_unknown",
          in_quotes(made.material) + " is not in the material table, so its trial cuts teach only "
                                     "a cut that names the same material, or none.",
          "Use the table's name, such as 7075-T6 or 1045."));
    }
  }
  return findings;
}

void describe_reading(const std::vector<LogSheet>& sheets, Outcome& outcome) {
  Json list = Json::array();
  for (const LogSheet& sheet : sheets) {
    Json columns = Json::array();
    std::vector<std::string> readings;
    for (const auto& [role, heading] : sheet.used) {
      columns.push(Json::object({{"heading", heading}, {"role", role}}));
      readings.push_back(fmt::format("{} as {}", in_quotes(heading), spoken(role)));
    }
    list.push(Json::object({{"name", sheet.name},
                            {"cuts", sheet.cuts},
                            {"columns", columns},
                            {"passed_over", sheet.passed_over}}));
    outcome.document.answer.emplace_back(
        Paragraph{fmt::format("Read {} from {}, with {}.", cuts_text(sheet.cuts), sheet.name,
                              word_list(readings, "and"))});
  }
  outcome.json.set("sheets", std::move(list));
}

}  // namespace

Outcome add_trials_job(const Configuration& configuration, std::vector<TrialCut> trials,
                       const Display& display) {
  configuration.require();
  if (std::ranges::any_of(trials, is_simulated_cut) &&
      has_real_taps(current_state(configuration))) {
    throw InputError(fmt::format(
        "Nothing was stored: a simulated cut says nothing of {}, which was really tapped. Record a "
        "real cut, or practise on a simulated tool.",
        in_quotes(configuration.name())));
  }
  Outcome outcome{.findings = look_up_materials(trials)};
  std::vector<TrialCut> all = configuration.trials(outcome.findings);
  if (all.size() + trials.size() > kMaxTrials) {
    throw InputError(fmt::format(
        "{} would hold more than {} trial cuts. Remove old ones with taplobe db remove.",
        in_quotes(configuration.name()), kMaxTrials));
  }
  for (TrialCut& trial : trials) {
    require_usable(trial);
    trial.date = trial.date.empty() ? now_in_utc().substr(0, 10) : trial.date;
  }
  const Json id = trials.empty() ? Json() : Json(configuration.add_trials(trials));
  all.insert(all.end(), trials.begin(), trials.end());
  outcome.json = Json::object({{"configuration", configuration.name()},
                               {"id", id},
                               {"added", trials.size()},
                               {"trials", trials_json(all)}});
  outcome.document = {
      .title = "Trial cuts of " + configuration.name(),
      .answer = {Paragraph{trials.empty() ? "Nothing new to store."
                                          : fmt::format("Stored {} as {} of {}, which now has {}.",
                                                        cuts_text(trials.size()), id.text(),
                                                        configuration.name(), all.size()),
                           true}},
      .evidence = {trials_table(all, display)}};
  add_findings(outcome.findings, contradiction_findings(all, display));
  return outcome;
}

Outcome import_trials_job(const Configuration& configuration, TrialLog log,
                          const Display& display) {
  std::vector<TrialCut>& trials = log.trials;
  Findings findings = look_up_materials(trials);
  const std::size_t given = trials.size();
  configuration.require();
  for (const TrialCut& stored : configuration.trials(findings)) {
    const auto twin = std::ranges::find_if(
        trials, [&](const TrialCut& trial) { return same_cut(stored, trial); });
    if (twin != trials.end()) {
      trials.erase(twin);
    }
  }
  const std::size_t known = given - trials.size();
  Outcome outcome = add_trials_job(configuration, std::move(trials), display);
  describe_reading(log.sheets, outcome);
  add_findings(outcome.findings, log.findings);
  if (known > 0) {
    outcome.findings.push_back(Finding::note(
        "trials_stored_already", fmt::format("Left out as stored already: {}.", cuts_text(known))));
  }
  return outcome;
}

Outcome list_trials_job(const Configuration& configuration, const Display& display) {
  configuration.require();
  Outcome outcome;
  std::vector<TrialCut> trials;
  std::vector<std::string> ids;
  for (const StoredTrials& batch : configuration.trial_batches(outcome.findings)) {
    trials.insert(trials.end(), batch.cuts.begin(), batch.cuts.end());
    ids.resize(trials.size(), batch.id);
  }
  Table table = trials_table(trials, display);
  table.columns.emplace_back("Stored as");
  Json list = Json::array();
  for (std::size_t i = 0; Json & trial : trials_json(trials).items()) {
    list.push(trial.set("id", ids[i]));
    table.rows[i].push_back(ids[i]);
    ++i;
  }
  outcome.json = Json::object({{"configuration", configuration.name()}, {"trials", list}});
  Document& document = outcome.document;
  document.title = "Trial cuts of " + configuration.name();
  if (trials.empty()) {
    document.answer = {
        Paragraph{"No trial cuts are stored. Add them with taplobe trial add, trial import or "
                  "validate --save."}};
  } else {
    document.answer = {std::move(table)};
    document.evidence = {Plot{.title = "Trial cuts",
                              .x = {display.spindle_speed.label("Spindle speed")},
                              .y = {display.length.label("Depth"), 0},
                              .series = trial_marks(trials, display)}};
  }
  add_findings(outcome.findings, contradiction_findings(trials, display));
  outcome.files[".csv"] = [trials] { return to_csv(trials); };
  return outcome;
}

}  // namespace taplobe
