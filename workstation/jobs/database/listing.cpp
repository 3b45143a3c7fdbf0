// The jobs on a whole database: listing and verifying.

#include <fmt/core.h>

#include <set>

#include "storage/text/csv_writer.h"
#include "workstation/jobs/database/attributes_view.h"
#include "workstation/jobs/database_job.h"

namespace taplobe {
namespace {

std::string catalogue_csv(const std::vector<ConfigurationSummary>& configurations) {
  std::set<std::string> keys;
  for (const ConfigurationSummary& configuration : configurations) {
    for (const auto& [key, attribute] : configuration.attributes) {
      keys.insert(key);
    }
  }
  std::vector<std::string> headings{"name", "tests"};
  headings.insert(headings.end(), keys.begin(), keys.end());
  CsvWriter csv(headings);
  for (const ConfigurationSummary& configuration : configurations) {
    csv.text(configuration.name).number(static_cast<double>(configuration.tests));
    for (const std::string& key : keys) {
      const auto found = configuration.attributes.find(key);
      csv.text(found != configuration.attributes.end() ? found->second.text : "");
    }
    csv.end_row();
  }
  return csv.take();
}

}  // namespace

Outcome list_job(const std::filesystem::path& database, const std::vector<std::string>& filters,
                 bool removed) {
  Outcome outcome{.document = {"Configurations"}};
  std::vector<ConfigurationSummary> found = list_configurations(
      database, std::vector<Filter>(filters.begin(), filters.end()), outcome.findings, removed);
  Json list = Json::array();
  Table table{{"Name", "Tests", "Attributes"}};
  for (const ConfigurationSummary& one : found) {
    list.push(Json::object(
        {{"name", one.name}, {"tests", one.tests}, {"attributes", to_json(one.attributes)}}));
    table.rows.push_back({one.name, std::to_string(one.tests), describe(one.attributes)});
  }
  outcome.json.set("configurations", std::move(list));
  if (!found.empty()) {
    outcome.document.answer.emplace_back(std::move(table));
  } else if (removed || !filters.empty()) {
    outcome.document.answer.emplace_back(
        Paragraph{"No configuration in " + database.string() + " matches."});
  } else {
    outcome.document.answer.emplace_back(Paragraph{
        database.string() +
        " holds nothing yet. Store a test with taplobe db add or taplobe measure --save."});
  }
  outcome.files[".csv"] = [found = std::move(found)] { return catalogue_csv(found); };
  return outcome;
}

Outcome verify_job(const std::filesystem::path& database, const Progress& progress) {
  if (std::error_code absent; !std::filesystem::is_directory(database, absent)) {
    throw InputError("There is no database at " + database.string() +
                     ". Check --db, or that its disk is mounted.");
  }
  const Verification verification = verify_database(database, progress);
  Outcome outcome{.document = {"Database check"}, .findings = verification.findings};
  Json damaged = Json::array();
  for (const Damage& damage : verification.damaged) {
    damaged.push(Json::object({{"file", damage.file.string()}, {"problem", damage.problem}}));
  }
  Json leftovers = Json::array();
  std::string leftover_lines;
  for (const std::filesystem::path& path : verification.leftovers) {
    leftovers.push(path.string());
    leftover_lines += path.string() + "\n";
  }
  outcome.json = Json::object({{"ok", verification.damaged.empty()},
                               {"files", verification.files},
                               {"damaged", damaged},
                               {"leftovers", leftovers}});
  std::vector<Block>& answer = outcome.document.answer;
  if (verification.damaged.empty()) {
    answer.emplace_back(Paragraph{
        fmt::format("All {} files in {} are sound{}.", verification.files, database.string(),
                    has_stop(outcome.findings) ? ", but a configuration has a stop" : ""),
        true});
  } else {
    answer.emplace_back(Paragraph{
        fmt::format(
            "Checked {} files. These are damaged, or show that something is missing or misdated. "
            "Delete none of them:",
            verification.files),
        true});
    std::string lines;
    for (const Damage& damage : verification.damaged) {
      lines += damage.file.string() + "\n";
    }
    answer.emplace_back(Verbatim{lines});
  }
  if (!leftover_lines.empty()) {
    answer.emplace_back(
        Paragraph{"These temporary files are left from writes that never finished. They are not "
                  "read, and can be deleted while nobody is writing:"});
    answer.emplace_back(Verbatim{leftover_lines});
  }
  return outcome;
}

}  // namespace taplobe
