#include "workstation/server/api/workbench.h"

#include <algorithm>

#include "storage/database/names.h"
#include "workstation/jobs/database_job.h"

namespace taplobe {
namespace {

std::vector<std::string> files_of(const Configuration& configuration) {
  std::vector<std::string> files = names_in(configuration.folder());
  std::ranges::sort(files);
  return files;
}

}  // namespace

std::shared_ptr<const Loaded> LoadedCache::get(const std::filesystem::path& database,
                                               const Configuration& configuration, bool updated,
                                               const Progress& progress) {
  const std::string source = database_source(configuration.name()) + (updated ? "@updated" : "");
  const std::scoped_lock lock(mutex_);
  if (source == source_ && files_of(configuration) == files_) {
    return loaded_;
  }
  Findings findings;
  try {
    findings = store_current_fit(configuration, progress);
  } catch (const IoError& failure) {  // A database that is read-only still gives its answers.
    findings.push_back(Finding::note(
        "fit_not_stored", std::string("The fit could not be stored. ") + failure.what()));
  }
  std::vector<std::string> files = files_of(configuration);
  Sources sources = load_sources({source}, {.database = database}, progress);
  add_findings(sources.findings, findings);
  PreparedStructure prepared = prepare_structure(sources, {}, progress);
  loaded_ = std::make_shared<const Loaded>(Loaded{std::move(sources), std::move(prepared)});
  source_ = source;
  files_ = std::move(files);
  return loaded_;
}

}  // namespace taplobe
