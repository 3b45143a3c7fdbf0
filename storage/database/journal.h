#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"
#include "base/finding.h"
#include "storage/database/attribute.h"
#include "storage/database/tree.h"

namespace taplobe {

/// The file `ID.KIND.h5`, or `ID.KIND.PARENT.h5` where it belongs to or acts on another. An id is
/// the file's number in its folder, which orders the files whatever the clocks say, and a random
/// tag, which keeps two writers apart.
struct Entry {
  std::string id;
  std::string kind;
  std::string parent;

  std::string file_name() const;
};

/// Empty for any other name, such as a sync tool's "conflicted copy".
std::optional<Entry> parse_entry(std::string_view file_name);

/// The number that opens an id; zero if there is none.
long number_of(std::string_view id);

/// An entry's file, or a pending one's: all that a copy of a configuration needs.
bool is_journal_file(std::string_view file_name);

/// The files of one configuration as they were when this was made.
class Journal {
 public:
  static constexpr const char* kEverything = "all";  ///< The parent of a whole removal.

  explicit Journal(std::filesystem::path folder);

  /// The entries that no removal hides, oldest first.
  std::vector<Entry> visible(const std::string& kind, const std::string& parent = "") const;
  const std::vector<Entry>& visible() const { return visible_; }
  const std::vector<Entry>& removals_in_force() const { return removals_; }
  bool holds_a_configuration() const;

  const std::filesystem::path& folder() const { return folder_; }
  const std::vector<Entry>& all() const { return all_; }  ///< The hidden ones too.
  const std::vector<Entry>& pending() const { return pending_; }
  bool has_file_of(const std::string& id) const;
  bool is_removed(const std::string& id) const;

  /// The full id of the one entry among `ids` that `typed` names, by id or by number.
  static std::optional<std::string> find_id(const std::vector<std::string>& ids,
                                            const std::string& typed);

  std::string new_id();
  std::string add(const std::string& kind, const std::string& parent, Tree tree);  ///< Its id.

  /// For an entry of several files: its own waits under another name while its parts are added,
  /// and then takes its place. So parts with neither have lost it, and are no unfinished write.
  void write_pending(const Entry& entry, Tree tree) const;
  void commit(const Entry& entry) const;

  /// Hands the file's contents to `use`. False, with a finding, if reading or using them fails.
  bool read(const Entry& entry, Findings& findings,
            const std::function<void(const Tree&)>& use) const;

  Attributes attributes(Findings& findings) const;

 private:
  void write(const std::string& file_name, const std::string& kind, Tree tree) const;

  std::filesystem::path folder_;
  std::vector<Entry> all_;
  std::vector<Entry> pending_;
  std::vector<Entry> visible_;
  std::vector<Entry> removals_;
  long last_number_ = 0;
};

/// The present time, as in 2031-04-05T06:07:08Z.
std::string now_in_utc();

std::vector<std::string> ids_of(const std::vector<Entry>& entries);

/// The id among `entries` that `typed` means. Throws InputError where there is none.
std::string require_id(const std::vector<Entry>& entries, const std::string& typed,
                       const std::string& configuration);

}  // namespace taplobe
