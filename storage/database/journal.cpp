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

constexpr std::string_view kPending = ".pending";

bool earlier(const Entry& a, const Entry& b) {
  return std::pair(number_of(a.id), std::string_view(a.id)) <
         std::pair(number_of(b.id), std::string_view(b.id));
}

std::optional<Entry> parse_pending(std::string_view file_name) {
  return file_name.ends_with(kPending)
             ? parse_entry(file_name.substr(0, file_name.size() - kPending.size()))
             : std::nullopt;
}

[[noreturn]] void fail_as_taken(const std::filesystem::path& path) {
  throw IoError(path.string() + " was written by another program just now. Try again.");
}

}  // namespace

long number_of(std::string_view id) {
  constexpr std::size_t kMostDigits = 12;
  long number = 0;
  std::from_chars(id.data(), id.data() + std::min(id.size(), kMostDigits), number);
  return number;
}

std::optional<Entry> parse_entry(std::string_view file_name) {
  constexpr std::size_t kTagDigits = 8;
  const auto is_id = [](std::string_view id) {
    const std::size_t dash = id.find_first_not_of("0123456789");
    return number_of(id) > 0 && dash != std::string_view::npos && id[dash] == '-' &&
           id.size() == dash + 1 + kTagDigits &&
           id.find_first_not_of("0123456789abcdef", dash + 1) == std::string_view::npos;
  };
  const auto is_word = [](std::string_view word) {
    return !word.empty() && word.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") ==
                                std::string_view::npos;
  };
  const std::vector<std::string_view> parts = split(file_name, '.');
  const bool has_parent = parts.size() == 4 && (is_id(parts[2]) || is_word(parts[2]));
  if ((parts.size() != 3 && !has_parent) || parts.back() != "h5" || !is_id(parts[0]) ||
      !is_word(parts[1])) {
    return std::nullopt;
  }
  return Entry{std::string(parts[0]), std::string(parts[1]),
               std::string(has_parent ? parts[2] : "")};
}

bool is_journal_file(std::string_view file_name) {
  return parse_entry(file_name) || parse_pending(file_name);
}

std::string Entry::file_name() const {
  return fmt::format("{}.{}{}{}.h5", id, kind, parent.empty() ? "" : ".", parent);
}

Journal::Journal(std::filesystem::path folder) : folder_(std::move(folder)) {
  for (const std::string& name : names_in(folder_)) {
    if (std::optional<Entry> entry = parse_entry(name)) {
      all_.push_back(*std::move(entry));
    } else if (std::optional<Entry> waiting = parse_pending(name)) {
      pending_.push_back(*std::move(waiting));
    }
  }
  std::ranges::sort(all_, earlier);
  std::set<std::string> undone;
  for (const Entry& entry : all_) {
    last_number_ = number_of(entry.id);
    if (entry.kind == "restore") {
      undone.insert(entry.parent);
    }
  }
  std::set<std::string> removed;
  for (const Entry& entry : all_) {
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
  // What is left of a test whose own file is lost counts; the parts of a pending one do not.
  return std::ranges::any_of(visible_, [&](const Entry& entry) {
    return entry.parent.empty() || (!has_file_of(entry.parent) &&
                                    std::ranges::count(pending_, entry.parent, &Entry::id) == 0);
  });
}

bool Journal::has_file_of(const std::string& id) const {
  return std::ranges::count(all_, id, &Entry::id) > 0;
}

bool Journal::is_removed(const std::string& id) const {
  return std::ranges::any_of(removals_, [&](const Entry& removal) {
    return removal.parent == id ||
           (removal.parent == kEverything && number_of(removal.id) > number_of(id));
  });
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

void Journal::write(const std::string& file_name, const std::string& kind, Tree tree) const {
  tree.set("stored", now_in_utc());
  make_folders(folder_);
  if (!write_bytes(folder_ / file_name, file_bytes(std::move(tree), kind), IfExists::refuse)) {
    fail_as_taken(folder_ / file_name);
  }
}

std::string Journal::add(const std::string& kind, const std::string& parent, Tree tree) {
  const Entry entry{new_id(), kind, parent};
  write(entry.file_name(), kind, std::move(tree));
  return entry.id;
}

void Journal::write_pending(const Entry& entry, Tree tree) const {
  write(entry.file_name().append(kPending), entry.kind, std::move(tree));
}

void Journal::commit(const Entry& entry) const {
  const std::filesystem::path path = folder_ / entry.file_name();
  if (!rename_unless_taken(folder_ / entry.file_name().append(kPending), path)) {
    fail_as_taken(path);
  }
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
  } catch (const OverwritesInput&) {
    throw;
  } catch (const Error& error) {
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

std::vector<std::string> ids_of(const std::vector<Entry>& entries) {
  std::vector<std::string> ids;
  std::ranges::transform(entries, std::back_inserter(ids), &Entry::id);
  return ids;
}

std::string require_id(const std::vector<Entry>& entries, const std::string& typed,
                       const std::string& configuration) {
  const std::optional<std::string> id = Journal::find_id(ids_of(entries), typed);
  if (!id) {
    throw InputError(
        fmt::format("{} holds nothing with the id {}. See its ids with taplobe db show.",
                    in_quotes(configuration), in_quotes(typed)));
  }
  return *id;
}

}  // namespace taplobe
