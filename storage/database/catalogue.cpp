// What is asked of a whole database: listing and verifying.
#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/text.h"
#include "storage/database/database.h"
#include "storage/database/journal.h"
#include "storage/database/layout.h"
#include "storage/database/names.h"

namespace taplobe {
namespace {

void warn_of_unknown_keys(const std::vector<Filter>& filters, const std::set<std::string>& keys,
                          Findings& findings) {
  for (const Filter& filter : filters) {
    if (!filter.key().empty() && !keys.contains(filter.key())) {
      const auto nearest = nearest_word(filter.key(), {keys.begin(), keys.end()});
      findings.push_back(Finding::note(
          "attribute_unknown",
          fmt::format("No configuration has the attribute {}.", in_quotes(filter.key())),
          nearest ? "Did you mean " + in_quotes(*nearest) + "?" : ""));
    }
  }
}

/// Files that the folder's other files depend on but that are gone.
void find_missing(const NamedFolder& place, Verification& verification) {
  const Journal journal(place.folder);
  std::set<std::string> present;
  for (const std::string& name : names_in(place.folder)) {
    present.insert(name.substr(0, name.find('.')));
  }
  Findings named_already;
  for (const Entry& entry : journal.visible()) {
    const std::filesystem::path path = place.folder / entry.file_name();
    if (entry.kind == "hit" && !present.contains(entry.parent)) {
      verification.damaged.push_back({path, "its test's file, " + entry.parent + ", is missing"});
    } else if (!entry.parent.empty() && !present.contains(entry.parent)) {
      verification.leftovers.push_back(path);
    } else if (entry.kind == "result") {
      journal.read(entry, named_already, [&](const Tree& tree) {
        for (const std::string& id : lines_of(tree, "record_files")) {
          if (!present.contains(id)) {
            verification.damaged.push_back({path, "its raw hits, in " + id + ", are missing"});
          }
        }
      });
    }
  }
}

}  // namespace

std::vector<ConfigurationSummary> list_configurations(const std::filesystem::path& database,
                                                      const std::vector<Filter>& filters,
                                                      Findings& findings, bool removed) {
  std::vector<ConfigurationSummary> found;
  std::set<std::string> keys{"name", "machine", "configuration"};
  for (const NamedFolder& place : configuration_folders(database)) {
    ConfigurationSummary summary{.name = place.name};
    try {
      const Journal journal(place.folder);
      const bool wanted =
          removed ? !journal.holds_a_configuration() && !journal.removals_in_force().empty()
                  : journal.holds_a_configuration();
      if (!wanted) {
        continue;
      }
      summary.tests = journal.visible("test").size();
      summary.attributes = journal.attributes(findings);
    } catch (const Error& error) {
      findings.push_back(Finding::stop("file_damaged", error.what()));
    }
    for (const auto& [key, attribute] : summary.attributes) {
      keys.insert(key);
    }
    if (std::ranges::all_of(filters, [&](const Filter& filter) {
          return filter.accepts(summary.name, summary.attributes);
        })) {
      found.push_back(std::move(summary));
    }
  }
  warn_of_unknown_keys(filters, keys, findings);
  return found;
}

Verification verify_database(const std::filesystem::path& database, const Progress& progress) {
  Verification verification;
  const std::vector<NamedFolder> places = configuration_folders(database);
  for (std::size_t i = 0; i < places.size(); ++i) {
    progress.advance("Verifying", static_cast<double>(i) / static_cast<double>(places.size()));
    std::vector<std::string> names = names_in(places[i].folder);
    std::ranges::sort(names);
    bool understood = true;
    for (const std::string& name : names) {
      const std::filesystem::path path = places[i].folder / name;
      if (name.ends_with(".part")) {
        verification.leftovers.push_back(path);
      } else if (name.ends_with(".h5") && !name.starts_with('.')) {
        ++verification.files;
        try {
          check_format(read_tree(path), "it");
        } catch (const NewerFormat& error) {
          verification.damaged.push_back({path, error.what()});
          understood = false;
        } catch (const InputError& error) {
          verification.damaged.push_back({path, error.what()});
        }
      }
    }
    if (understood) {
      find_missing(places[i], verification);
    }
  }
  return verification;
}

}  // namespace taplobe
