// The jobs that correct a date, and that rename, copy, export and import whole configurations.

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "base/text.h"
#include "storage/database/history.h"
#include "storage/database/relocation.h"
#include "storage/shop/stored_cuts.h"
#include "workstation/jobs/database_job.h"
#include "workstation/jobs/sensing/sensors_job.h"

namespace taplobe {
namespace {

Outcome relocated(const std::string& from, const std::string& name, const std::string& sentence) {
  return {.json = Json::object({{"name", name}, {"from", from}}),
          .document = {.answer = {Paragraph{sentence}}}};
}

std::string machine_of_name(const std::string& name) { return name.substr(0, name.find('/')); }

void withdraw_approvals(const Configuration& configuration, const char* why, Findings& findings) {
  std::vector<StoredCut> cuts = stored_cuts(configuration, findings);
  std::ranges::reverse(cuts);
  for (StoredCut& cut : cuts) {
    if (std::exchange(cut.approval, std::nullopt)) {
      store_cut(configuration, cut);
      add_findings(findings, {Finding::caution("approval_withdrawn", why,
                                               "Tap it, and approve its cuts anew.")});
    }
  }
}

bool on_one_machine(const std::string& name, const std::string& other) {
  return name_identity(machine_of_name(name)) == name_identity(machine_of_name(other));
}

/// For a configuration that was named `from` before.
void leave_machine(const std::string& from, const Configuration& moved, Findings& findings) {
  if (!on_one_machine(from, moved.name())) {
    record_move(moved, machine_of_name(from));
    withdraw_approvals(moved, "Its approvals were for another machine, and are withdrawn.",
                       findings);
    add_findings(findings, history_findings(moved));
  }
}

void rename_parcels(std::vector<Parcel>& parcels, const std::string& as) {
  const bool is_machine = !names_a_configuration(as);
  std::set<std::string> names;
  std::erase_if(parcels,
                [&](const Parcel& one) { return !is_machine && !names_a_configuration(one.name); });
  for (Parcel& parcel : parcels) {
    if (parcel.name.empty()) {
      continue;
    }
    const std::size_t slash = std::min(parcel.name.find('/'), parcel.name.size());
    parcel.name = is_machine ? as + parcel.name.substr(slash) : as;
    if (!names.insert(parcel.name).second) {
      throw InputError(fmt::format("Several configurations would become {}. {}",
                                   in_quotes(parcel.name),
                                   is_machine ? "Export one machine at a time."
                                              : "Give a machine's name alone, with no slash."));
    }
  }
}

}  // namespace

Outcome redate_job(const Configuration& configuration, const std::string& test,
                   const std::string& date) {
  const std::string id = configuration.set_date(test, date);
  return {.json = Json::object({{"name", configuration.name()}, {"id", id}, {"date", date}}),
          .document = {.answer = {Paragraph{fmt::format("Test {} of {} is dated {}.", id,
                                                        configuration.name(), date)}}},
          .findings = store_current_fit(configuration)};
}

Outcome rename_job(const std::filesystem::path& database, const std::string& from,
                   const std::string& to) {
  const std::string name = rename_stored(database, from, to);
  Outcome outcome = relocated(from, name, fmt::format("Renamed {} to {}.", from, name));
  if (names_a_configuration(name)) {
    leave_machine(from, {database, name}, outcome.findings);
  }
  return outcome;
}

Outcome copy_job(const std::filesystem::path& database, const std::string& from,
                 const std::string& to) {
  const std::string name = copy_stored(database, from, to);
  Outcome outcome = relocated(
      from, name,
      fmt::format("Copied {} to {}, with its tests and trial cuts. If the tool or its stick-out "
                  "differs, tap it again.",
                  from, name));
  const Configuration copy(database, name);
  outcome.findings = history_findings(copy);
  withdraw_approvals(copy, "The copy has the named cuts, but not their approvals.",
                     outcome.findings);
  leave_machine(from, copy, outcome.findings);
  if (on_one_machine(from, name) && copy.attributes(outcome.findings).contains("tool_number")) {
    copy.set_attributes({parse_attribute("tool_number=")});
  }
  return outcome;
}

Outcome archive_job(const std::filesystem::path& database, const std::optional<std::string>& name) {
  Outcome outcome;
  std::vector<NamedFolder> places = folders_under(database, name);
  std::vector<std::string> names;
  for (const NamedFolder& place : places) {
    if (names_a_configuration(place.name)) {
      names.push_back(place.name);
      add_findings(outcome.findings, history_findings(Configuration(place)));
    }
  }
  outcome.json.set("exported", names);
  outcome.document.answer.emplace_back(Paragraph{fmt::format(
      "The archive holds {}, with every test, raw hit and trial cut. Another database takes it "
      "with taplobe db import.",
      names.size() == 1 ? names.front() : fmt::format("{} configurations", names.size()))});
  outcome.files[".zip"] = [places = std::move(places)] { return archive_bytes(places); };
  return outcome;
}

Outcome import_job(const std::filesystem::path& database, std::vector<Parcel> parcels,
                   const std::optional<std::string>& as, const Progress& progress) {
  const auto first = std::ranges::find_if(parcels, names_a_configuration, &Parcel::name);
  const std::string from = first == parcels.end() ? "" : first->name;
  if (as) {
    rename_parcels(parcels, *as);
  }
  Outcome outcome;
  Json list = Json::array();
  Table table{{"Name", "Files added", ""}};
  const StoredSensors own_sensors(database);
  for (const Imported& one : import_parcels(database, parcels, outcome.findings, progress)) {
    const Configuration configuration(database, one.name);
    list.push(Json::object({{"name", one.name}, {"files", one.files}, {"created", one.created}}));
    table.rows.push_back({one.name, std::to_string(one.files),
                          !configuration.exists() ? "removed"
                          : one.created           ? "new"
                          : one.files > 0         ? "added to"
                                                  : "had it all"});
    add_findings(outcome.findings, history_findings(configuration));
    if (as && names_a_configuration(*as) && one.files > 0 && configuration.exists()) {
      leave_machine(from, configuration, outcome.findings);
    }
  }
  add_findings(outcome.findings, keep_own_sensors(own_sensors, database));
  outcome.json.set("configurations", std::move(list));
  outcome.document.answer.emplace_back(std::move(table));
  return outcome;
}

}  // namespace taplobe
