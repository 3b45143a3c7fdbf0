#include "workstation/jobs/shop/rated_tool.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "fitting/coupling/predicted.h"
#include "stability/advice/approval.h"
#include "stability/advice/best_cut.h"
#include "stability/lobes/tip_structure.h"
#include "stability/remedies/overhang/overhang_study.h"
#include "storage/cam/stock/tool_matching.h"
#include "storage/database/journal.h"
#include "storage/database/layout_fields.h"
#include "workstation/jobs/database_job.h"
#include "workstation/report/views/lobes_view.h"
#include "workstation/version.h"

namespace taplobe {
namespace {

constexpr const char* kFactsKey = "facts";

/// Tells this build from others, whose advice may differ.
const std::string& program_identity() {
  static const std::string identity = [] {
    std::error_code unknown;
    return fmt::format("{} {}", version(), std::filesystem::file_size("/proc/self/exe", unknown));
  }();
  return identity;
}

Findings stops_among(const Findings& findings) {
  Findings stops = merged(findings);
  std::erase_if(stops, [](const Finding& finding) { return finding.severity != Severity::stop; });
  return stops;
}

Finding unusable_cut(const InputError& error) {
  return Finding::stop("cut_unusable", error.what());
}

Tree facts_tree(const Configuration& configuration) {
  CurrentState state = current_state(configuration);
  Tree tree;
  for (const StoredTest& test : state.history) {
    // A statement that a direction is rigid does not age.
    const bool measures = !test.measurements.empty() || (test.model && !test.model->modes.empty());
    if (measures && std::ranges::count(state.tests, test.id) > 0 &&
        (!tree.has("tested") || test.info.date < tree.text("tested"))) {
      tree.set("tested", test.info.date);
    }
  }
  tree.set("tests", static_cast<double>(state.tests.size()));
  const Sources sources = sources_of(std::move(state), configuration.name());
  Findings findings = sources.findings;
  add_findings(findings, sources.model ? sources.model->findings : Findings{});
  tree.set("simulated", has_code(findings, kSimulated) ? 1.0 : 0.0);
  tree.set("predicted", has_code(findings, kPredicted) ? 1.0 : 0.0);
  fields::set_findings(tree, "stops", stops_among(findings));
  return tree;
}

Tree best_tree(const BestCut& best) {
  Tree tree;
  fields::set_findings(tree, "stops", stops_among(best.findings));
  if (best.cut) {
    tree.set("speed_rev_per_s", best.cut->rev_per_s);
    tree.set("depth_m", best.cut->depth_m);
  }
  return tree;
}

/// The first attribute that has been given another value since.
std::optional<std::string> changed_geometry(const Attributes& then, const Attributes& now) {
  for (const auto& [key, old] : then) {
    const auto found = now.find(key);
    const std::string text = found == now.end() ? "" : found->second.text;
    const std::optional<double> value = found == now.end() ? std::nullopt : found->second.value;
    const bool same = old.value && value ? std::abs(*value - *old.value) <= 1e-6 * std::abs(*value)
                                         : name_identity(text) == name_identity(old.text);
    if (!same) {
      return fmt::format("The tool's {} was {} then, and is {} now.", key, old.text,
                         text.empty() ? "not stated" : text);
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<PlannedCut> RatedCut::approved() const {
  return stored.approval && !objection ? std::optional(stored.approval->plan) : std::nullopt;
}

RatedTool::RatedTool(Tool tool, Spindles* spindles)
    : tool_(std::move(tool)),
      cache_(tool_.configuration(), program_identity()),
      evidence_(evidence_digest(tool_.configuration())) {
  look_again();
  if (cache_.find(kFactsKey)->number("tests") == 0) {
    Spindles own(tool_.database());
    mount(spindles != nullptr ? *spindles : own);
  }
}

void RatedTool::mount(Spindles& spindles) {
  try {
    if (!spindles.of_machine(tool_.machine().name)) {
      return;
    }
    mounted_ = spindles.mounted(tool_);
  } catch (const InputError& error) {
    facts_.not_predicted = error.what();
    return;
  }
  prediction_ = mounted_->identity();
  facts_.predicted = true;
  facts_.joint_unknown = mounted_->has_unknown_joint();
  facts_.simulated = has_code(mounted_->spindle->fit.findings, kSimulated);
  add_findings(facts_.stops, stops_among(mounted_->findings));
}

std::string RatedTool::cut_key(const RatedCut& rated) const {
  return prediction_ + to_toml(rated.cut.value()) + (rated.stored.updated ? "updated" : "");
}

std::string RatedTool::plan_key(const RatedCut& rated, const PlannedCut& plan) const {
  return digest(fmt::format("{}{} {}", cut_key(rated), plan.rev_per_s, plan.depth_m));
}

void RatedTool::look_again() {
  if (cache_.find(kFactsKey) == nullptr) {
    cache_.put(kFactsKey, facts_tree(tool_.configuration()));
    cache_.flush();
  }
  const Tree& tree = *cache_.find(kFactsKey);
  facts_ = {.tested = tree.has("tested") ? std::optional(tree.text("tested")) : std::nullopt,
            .simulated = tree.number("simulated") != 0,
            .predicted = tree.number("predicted") != 0,
            .stops = fields::findings_in(tree, "stops")};
  add_findings(facts_.stops, tool_.findings());
}

const PreparedStructure& RatedTool::prepared(bool updated, const Progress& progress) {
  std::optional<PreparedStructure>& prepared = prepared_.at(updated ? 1 : 0);
  if (!prepared) {
    const Findings findings = store_fit_if_writable(tool_.configuration(), progress);
    // Before the files are read: a tap that comes in between then only costs a second look.
    if (const std::string evidence = evidence_digest(tool_.configuration());
        evidence != evidence_) {
      evidence_ = evidence;
      cache_ = ResultCache(tool_.configuration(), program_identity());
      prepared_ = {};
      look_again();
    }
    Sources sources = load_sources(
        {database_source(tool_.name()) + (updated ? "@updated" : "")},
        {.database = tool_.database(), .mounted = mounted_ ? &*mounted_ : nullptr}, progress);
    add_findings(sources.findings, findings);
    prepared = prepare_structure(sources, {}, progress);
  }
  return *prepared;
}

void RatedTool::find_best(RatedCut& rated, Effort effort, const Progress& progress) {
  const std::string key = digest(cut_key(rated));
  if (cache_.find(key) == nullptr && effort == Effort::everything) {
    Tree found;
    try {
      const Structure structure =
          tip_structure(prepared(rated.stored.updated, progress).structure, *rated.cut);
      found = best_tree(best_cut(structure, *rated.cut, {}, progress));
    } catch (const InputError& error) {
      fields::set_findings(found, "stops", {unusable_cut(error)});
    }
    cache_.put(key, std::move(found));
  }
  if (const Tree* found = cache_.find(key)) {
    rated.computed = true;
    add_findings(rated.stops, fields::findings_in(*found, "stops"));
    if (found->has("depth_m") && rated.stops.empty()) {
      rated.best = {found->number("speed_rev_per_s"), found->number("depth_m")};
    }
  }
}

std::string RatedTool::basis_of(const RatedCut& rated) const {
  return digest(evidence_ + version() + cut_key(rated));
}

std::optional<std::string> RatedTool::checked(const RatedCut& rated, const PlannedCut& plan,
                                              const Progress& progress) {
  const std::string key = plan_key(rated, plan);
  if (cache_.find(key) == nullptr) {
    Tree verdict;
    try {
      const Structure& structure = prepared(rated.stored.updated, progress).structure;
      const CutCheck check = check_cut(structure, *rated.cut, plan, Method::automatic, progress);
      verdict.set("objection", objection_to(plan, check).value_or(""));
    } catch (const InputError& error) {
      verdict.set("objection", error.what());
    }
    cache_.put(key, std::move(verdict));
  }
  const std::string& objection = cache_.find(key)->text("objection");
  return objection.empty() ? std::nullopt : std::optional(objection);
}

std::optional<std::string> RatedTool::objection_now(const RatedCut& rated, Effort effort,
                                                    const Progress& progress) {
  const Approval& approval = rated.stored.approval.value();
  if (auto change = changed_geometry(approval.tool, tool_.geometry())) {
    return change;
  }
  if (is_retired(tool_)) {
    return fmt::format("The library has replaced this tool by {}.",
                       in_quotes(tool_.text("replaced_by").value_or("")));
  }
  if (!rated.stops.empty()) {
    return "There is a stop. " + rated.stops.front().sentence();
  }
  const bool stands = effort == Effort::approvals && approval.basis == basis_of(rated) &&
                      cache_.find(plan_key(rated, approval.plan)) == nullptr;
  return stands ? std::nullopt : checked(rated, approval.plan, progress);
}

RatedCut RatedTool::rate(const StoredCut& stored, Effort effort, const Progress& progress) {
  RatedCut rated{.stored = stored, .stops = facts_.stops};
  try {
    rated.cut = tool_.cut_of(stored);
    if (const std::optional<Finding> other = tool_.other_cutter(*rated.cut)) {
      rated.stops.push_back(*other);
    }
  } catch (const InputError& error) {
    rated.stops.push_back(unusable_cut(error));
  }
  if (rated.cut && (facts_.tested || facts_.predicted) && rated.stops.empty()) {
    find_best(rated, effort, progress);
  } else {
    rated.computed = true;
  }
  if (stored.approval) {
    rated.objection = objection_now(rated, effort, progress);
  }
  cache_.flush();
  return rated;
}

RatedCut RatedTool::rate(const StoredCut& stored, const Advice& advice, const Progress& progress) {
  BestCut best{.findings = advice.findings()};
  if (advice.reliable() && !advice.best.empty()) {
    best.cut = advice.best.front();
  }
  cache_.put(digest(cut_key({stored, tool_.cut_of(stored)})), best_tree(best));
  return rate(stored, Effort::everything, progress);
}

std::vector<RatedCut> RatedTool::rate_stored(Effort effort, const Progress& progress) {
  std::vector<RatedCut> rated;
  for (const StoredCut& stored : tool_.cuts()) {
    rated.push_back(rate(stored, effort, progress));
  }
  return rated;
}

std::optional<double> RatedTool::tap_gain(const RatedCut& rated, Effort effort,
                                          const Progress& progress) {
  if (!facts_.predicted || !rated.best || !rated.cut) {
    return std::nullopt;
  }
  const std::string key = digest("as tapped " + cut_key(rated));
  if (cache_.find(key) == nullptr && effort == Effort::everything) {
    const Structure structure = taken_as_tapped(prepared(false, progress).structure);
    cache_.put(key, best_tree(best_cut(structure, *rated.cut, {}, progress)));
    cache_.flush();
  }
  const Tree* found = cache_.find(key);
  if (found == nullptr || !found->has("depth_m")) {
    return std::nullopt;
  }
  return found->number("speed_rev_per_s") * found->number("depth_m") /
         (rated.best->rev_per_s * rated.best->depth_m);
}

RatedCut RatedTool::approve(StoredCut stored, std::optional<PlannedCut> plan, const std::string& by,
                            const Progress& progress) {
  const auto refusal = [&](const std::string& reason) {
    return InputError(
        fmt::format("The cut {} was not approved. {}", in_quotes(stored.name), reason));
  };
  stored.approval.reset();
  if (is_retired(tool_)) {
    throw refusal(
        "The library has replaced this tool. Give it a number first, if it is still in use.");
  }
  if (!cut_load(tool_.cut_of(stored), 1, kMillimetre).feed_m_per_s) {
    throw refusal("It has no feed, on which the force and the safe depth depend. Give one.");
  }
  prepared(stored.updated, progress);
  const RatedCut rated = rate(stored, plan ? Effort::approvals : Effort::everything, progress);
  if (!rated.stops.empty()) {
    throw refusal("There is a stop. " + rated.stops.front().sentence());
  }
  if (!plan && !rated.best) {
    throw refusal(
        "No speed suits both the machine's range and the cut's limits of cutting speed, power and "
        "finish. Its chart says which.");
  }
  if (!plan) {  // The depth that is shown is the one that is approved.
    const std::string depth_mm = safe_number(rated.best->depth_m, Display().length);
    plan = {rated.best->rev_per_s, parse_number(depth_mm).value() * kMillimetre};
  }
  if (const std::optional<std::string> objection = checked(rated, *plan, progress)) {
    throw refusal(*objection);
  }
  stored.approval = {std::string(trimmed(by)), now_in_utc(), *plan, basis_of(rated),
                     tool_.geometry()};
  return rate(store_cut(tool_.configuration(), std::move(stored)), Effort::approvals, progress);
}

Findings undermined_findings(const std::vector<RatedCut>& cuts) {
  Findings findings;
  for (const RatedCut& rated : cuts) {
    if (const StoredCut& cut = rated.stored; cut.approval && rated.objection) {
      findings.push_back(Finding::caution(
          "approval_undermined",
          fmt::format("The approval of {} at {:.7g} rpm, by {}, no longer holds. {}", title_of(cut),
                      to_rpm(cut.approval->plan.rev_per_s), cut.approval->by, *rated.objection),
          "Approve it anew, and change the programs that use it."));
    }
  }
  return findings;
}

Findings undermined_approvals(const Configuration& configuration, const Progress& progress) {
  Tool tool(configuration);
  if (std::ranges::none_of(tool.cuts(), [](const StoredCut& cut) { return !!cut.approval; })) {
    return {};
  }
  return undermined_findings(RatedTool(std::move(tool)).rate_stored(Effort::approvals, progress));
}

}  // namespace taplobe
