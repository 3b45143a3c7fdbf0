#include "storage/database/database.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "storage/database/history.h"
#include "storage/database/journal.h"
#include "storage/database/layout.h"
#include "storage/database/losses.h"
#include "storage/disk.h"

namespace taplobe {
namespace {

/// The stored folders whose names are one with `name`.
std::vector<NamedFolder> namesakes(const std::filesystem::path& database, const std::string& name) {
  const std::size_t slash = name.find('/');
  std::vector<NamedFolder> found;
  for (const NamedFolder& machine : folders_named(database, name.substr(0, slash))) {
    for (const NamedFolder& one : folders_named(machine.folder, name.substr(slash + 1))) {
      if (!names_in(one.folder).empty()) {
        found.push_back({machine.name + "/" + one.name, one.folder});
      }
    }
  }
  return found;
}

NamedFolder place_of(const std::filesystem::path& database, const std::string& name) {
  if (NamedFolder spelt{name, folder_of(database, name)}; !names_in(spelt.folder).empty()) {
    return spelt;
  }
  std::vector<NamedFolder> found = namesakes(database, name);
  if (found.empty()) {
    return new_place(database, name);
  }
  NamedFolder first = found.front();
  std::erase_if(found, [](const NamedFolder& place) { return !Configuration(place).exists(); });
  if (found.size() > 1) {
    throw InputError(
        fmt::format("{} could mean {} or {}, which are stored apart. Spell it as one of them.",
                    in_quotes(name), in_quotes(found[0].name), in_quotes(found[1].name)));
  }
  return found.empty() ? first : found.front();
}

}  // namespace

Configuration::Configuration(const std::filesystem::path& database, const std::string& name)
    : Configuration(place_of(database, name)) {}

Configuration::Configuration(NamedFolder place)
    : database_(place.folder.parent_path().parent_path()),
      name_(std::move(place.name)),
      folder_(std::move(place.folder)) {}

bool Configuration::exists() const { return Journal(folder_).holds_a_configuration(); }

void Configuration::require() const {
  const Journal journal(folder_);
  if (journal.holds_a_configuration()) {
    return;
  }
  if (!journal.removals_in_force().empty()) {
    throw InputError(in_quotes(name_) + " was removed. Bring it back with taplobe db restore.");
  }
  std::vector<std::string> names;
  const auto pass_over = [](const std::filesystem::path&, const std::string&) {};
  std::ranges::transform(configuration_folders(database_, pass_over), std::back_inserter(names),
                         &NamedFolder::name);
  std::erase(names, name_);
  const std::optional<std::string> nearest = nearest_word(name_, names);
  throw InputError(fmt::format("The database at {} has no {}. {}", database_.string(),
                               in_quotes(name_),
                               nearest ? "Did you mean " + in_quotes(*nearest) + "?"
                                       : "See what it holds with taplobe db list, or check --db."));
}

void Configuration::require_writable() const {
  std::filesystem::path first_new = temporary_name(folder_);
  for (std::error_code absent;
       first_new.has_parent_path() && !std::filesystem::exists(first_new.parent_path(), absent);) {
    first_new = first_new.parent_path();
  }
  try {
    taplobe::require_writable(first_new);
  } catch (const IoError& error) {
    const std::string cause = error.what();
    throw IoError("Nothing can be stored in " + folder_.string() + cause.substr(cause.rfind(':')));
  }
}

std::vector<std::string> Configuration::twins() const {
  std::vector<std::string> names;
  try {
    for (const NamedFolder& place : namesakes(database_, name_)) {
      std::error_code absent;
      if (!std::filesystem::equivalent(place.folder, folder_, absent) &&
          Configuration(place).exists()) {
        names.push_back(place.name);
      }
    }
  } catch (const IoError&) {  // Another's folder that cannot be read does not block this one.
    return names;
  }
  return names;
}

void Configuration::set_attributes(const Attributes& changes) const {
  Journal journal(folder_);
  if (!changes.empty() || journal.visible("attributes").empty()) {
    journal.add("attributes", "", to_tree(changes));
  }
}

Attributes Configuration::attributes(Findings& findings) const {
  return Journal(folder_).attributes(findings);
}

std::string Configuration::add_fit(const StoredFit& fit) const {
  Tree tree;
  set_lines(tree, "tests", fit.tests);
  tree.set("relative_error", fit.relative_error);
  tree.set("updated", fit.updated ? 1.0 : 0.0);
  tree.set("cut", fit.cut);
  Model model = fit.model;
  std::erase_if(model.findings, is_of_history);  // They end when the history is mended.
  tree.groups["model"] = to_tree(model);
  return Journal(folder_).add("fit", "", std::move(tree));
}

std::vector<StoredFit> Configuration::fits(Findings& findings) const {
  const Journal journal(folder_);
  std::vector<StoredFit> all;
  for (const Entry& entry : journal.visible("fit")) {
    journal.read(entry, findings, [&](const Tree& tree) {
      all.push_back({.id = entry.id,
                     .date = tree.text("stored"),
                     .tests = lines_of(tree, "tests"),
                     .model = model_in(tree).value_or(Model{}),
                     .relative_error = tree.optional_number("relative_error"),
                     .updated = tree.number("updated") != 0,
                     .cut = tree.text("cut")});
    });
  }
  return all;
}

std::string Configuration::add_trials(const std::vector<TrialCut>& cuts) const {
  Tree tree;
  for (const TrialCut& cut : cuts) {
    tree.append("cuts", to_tree(cut));
  }
  return Journal(folder_).add("trials", "", std::move(tree));
}

std::vector<StoredTrials> Configuration::trial_batches(Findings& findings) const {
  const Journal journal(folder_);
  std::vector<StoredTrials> all;
  for (const Entry& entry : journal.visible("trials")) {
    journal.read(entry, findings, [&](const Tree& tree) {
      StoredTrials batch{entry.id, tree.text("stored"), {}};
      for (const Tree* cut : tree.items("cuts")) {
        batch.cuts.push_back(trial_cut_from(*cut));
      }
      all.push_back(std::move(batch));
    });
  }
  return all;
}

std::vector<TrialCut> Configuration::trials(Findings& findings) const {
  std::vector<TrialCut> all;
  for (const StoredTrials& batch : trial_batches(findings)) {
    all.insert(all.end(), batch.cuts.begin(), batch.cuts.end());
  }
  return all;
}

std::string Configuration::add_coefficients(const MeasuredCoefficients& measured) const {
  return Journal(folder_).add("coefficients", "", to_tree(measured));
}

std::vector<StoredCoefficients> Configuration::coefficients(Findings& findings) const {
  const Journal journal(folder_);
  std::vector<StoredCoefficients> all;
  for (const Entry& entry : journal.visible("coefficients")) {
    journal.read(entry, findings, [&](const Tree& tree) {
      all.push_back({entry.id, tree.text("stored"), coefficients_from(tree)});
    });
  }
  return all;
}

void Configuration::remove(const std::optional<std::string>& id) const {
  require();
  Journal journal(folder_);
  std::vector<Entry> removable = journal.visible();
  std::erase_if(removable, [](const Entry& entry) {
    return entry.kind == "result" || entry.kind == "records" || entry.kind == "attributes" ||
           entry.kind == "move";
  });
  for (const Loss& loss : find_losses(journal)) {
    removable.push_back({loss.id, "", ""});
  }
  journal.add("removal", id ? require_id(removable, *id, name_) : Journal::kEverything, {});
}

std::string Configuration::restore(const std::optional<std::string>& id) const {
  Journal journal(folder_);
  std::vector<Entry> removals = journal.removals_in_force();
  if (id) {
    std::vector<std::string> targets;
    std::ranges::transform(removals, std::back_inserter(targets), &Entry::parent);
    const std::optional<std::string> target = Journal::find_id(targets, *id);
    std::erase_if(removals, [&](const Entry& removal) { return removal.parent != target; });
  }
  if (removals.empty()) {
    require();
    throw InputError(fmt::format("{} has no removal{} to undo.", in_quotes(name_),
                                 id ? " of " + in_quotes(*id) : ""));
  }
  journal.add("restore", removals.back().id, {});
  return removals.back().parent == Journal::kEverything ? "" : removals.back().parent;
}

}  // namespace taplobe
