#include "storage/database/journal.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <ctime>
#include <random>
#include <set>

#include "base/text.h"
#include "storage/database/layout.h"
#include "storage/database/names.h"
#include "storage/disk.h"

namespace taplobe {
namespace {

/// The number that opens an id; zero if there is none.
long number_of(std::string_view id) {
  constexpr std::size_t kMostDigits = 12;
  long number = 0;
  std::from_chars(id.data(), id.data() + std::min(id.size(), kMostDigits), number);
  return number;
}

bool earlier(const Entry& a, const Entry& b) {
  return std::pair(number_of(a.id), std::string_view(a.id)) <
         std::pair(number_of(b.id), std::string_view(b.id));
}

std::vector<Entry> entries_in(const std::filesystem::path& folder) {
  std::vector<Entry> entries;
  for (const std::string& name : names_in(folder)) {
    const std::vector<std::string_view> parts = split(name, '.');
    if ((parts.size() == 3 || parts.size() == 4) && parts.back() == "h5" && number_of(name) > 0) {
      entries.push_back({std::string(parts[0]), std::string(parts[1]),
                         std::string(parts.size() == 4 ? parts[2] : "")});
    }
  }
  std::ranges::sort(entries, earlier);
  return entries;
}

}  // namespace

std::string Entry::file_name() const {
  return fmt::format("{}.{}{}{}.h5", id, kind, parent.empty() ? "" : ".", parent);
}

Journal::Journal(std::filesystem::path folder) : folder_(std::move(folder)) {
  const std::vector<Entry> entries = entries_in(folder_);
  std::set<std::string> undone;
  for (const Entry& entry : entries) {
    last_number_ = number_of(entry.id);
    if (entry.kind == "restore") {
      undone.insert(entry.parent);
    }
  }
  std::set<std::string> removed;
  for (const Entry& entry : entries) {
    if (entry.kind == "removal" && !undone.contains(entry.id)) {
      removals_.push_back(entry);
      removed.insert(entry.parent);
      if (entry.parent == kEverything) {
        visible_.clear();
      }
    } else if (entry.kind != "removal" && entry.kind != "restore") {
      visible_.push_back(entry);
    }
  }
  std::erase_if(visible_, [&](const Entry& entry) {
    return removed.contains(entry.id) || removed.contains(entry.parent);
  });
}

std::vector<Entry> Journal::visible(const std::string& kind, const std::string& parent) const {
  std::vector<Entry> found;
  std::ranges::copy_if(visible_, std::back_inserter(found), [&](const Entry& entry) {
    return entry.kind == kind && entry.parent == parent;
  });
  return found;
}

bool Journal::holds_a_configuration() const {
  return std::ranges::any_of(visible_, &std::string::empty, &Entry::parent);
}

std::optional<std::string> Journal::find_id(const std::vector<std::string>& ids,
                                            const std::string& typed) {
  const bool is_number = typed.find_first_not_of("0123456789") == std::string::npos;
  std::set<std::string> found;
  for (const std::string& id : ids) {
    if (id == typed || (is_number && number_of(id) > 0 && number_of(id) == number_of(typed))) {
      found.insert(id);
    }
  }
  if (found.size() > 1) {
    throw InputError(fmt::format("The number {} could mean {}. Give the whole id.", typed,
                                 word_list({found.begin(), found.end()}, "or")));
  }
  return found.empty() ? std::nullopt : std::optional(*found.begin());
}

std::string Journal::new_id() {
  return fmt::format("{:04}-{:08x}", ++last_number_, std::random_device()());
}

void Journal::write(const Entry& entry, Tree tree) const {
  tree.set("stored", now_in_utc());
  make_folders(folder_);
  const std::filesystem::path path = folder_ / entry.file_name();
  if (!write_bytes(path, file_bytes(std::move(tree), entry.kind), IfExists::refuse)) {
    throw IoError(path.string() + " was written by another program just now. Try again.");
  }
}

std::string Journal::add(const std::string& kind, const std::string& parent, Tree tree) {
  const Entry entry{new_id(), kind, parent};
  write(entry, std::move(tree));
  return entry.id;
}

bool Journal::read(const Entry& entry, Findings& findings,
                   const std::function<void(const Tree&)>& use) const {
  const std::filesystem::path path = folder_ / entry.file_name();
  try {
    const Tree tree = read_tree(path);
    check_format(tree, path.string());
    use(tree);
    return true;
  } catch (const NewerFormat&) {
    throw;
  } catch (const InputError& error) {
    add_findings(findings, {Finding::stop("file_damaged",
                                          fmt::format("{} is damaged ({}) and was passed over.",
                                                      path.string(), error.what()),
                                          "Restore it from a backup.")});
    return false;
  }
}

Attributes Journal::attributes(Findings& findings) const {
  Attributes all;
  for (const Entry& entry : visible("attributes")) {
    read(entry, findings, [&](const Tree& tree) {
      for (auto& [key, attribute] : attributes_from(tree)) {
        all[key] = std::move(attribute);
      }
    });
  }
  std::erase_if(all, [](const auto& item) { return item.second.text.empty(); });
  return all;
}

std::string now_in_utc() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  gmtime_r(&now, &parts);
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%SZ", &parts)};
}

}  // namespace taplobe
