#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.h"

namespace taplobe {

inline constexpr std::size_t kMaxSettingsBytes = std::size_t{16} << 20;

/// A whole file or pipe. InputError if it is missing, a folder, unreadable or over `max_bytes`.
std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes);

enum class IfExists { replace, refuse };

/// Writes under a temporary name, syncs and renames, so that the file is either whole or as it was.
/// A file that is replaced keeps its permissions, and a symbolic link to it stays one. Returns
/// false, with nothing changed, where the file exists and `if_exists` refuses.
bool write_bytes(const std::filesystem::path& path, std::string_view bytes,
                 IfExists if_exists = IfExists::replace);

/// Throws what write_bytes() would, as far as that can be known beforehand. Changes nothing.
void require_writable(const std::filesystem::path& path);

/// Renames a file or a folder, durably. Returns false, with nothing changed, where `to` exists.
bool rename_unless_taken(const std::filesystem::path& from, const std::filesystem::path& to);

/// A hidden name in `folder`, ending in `.part`, that no other writer will choose.
std::filesystem::path temporary_name(const std::filesystem::path& folder);

/// Makes a folder and its parents, and syncs each new one's entry to the disk.
void make_folders(const std::filesystem::path& folder);

/// The files that the program is going to write. While this lives, read_bytes() refuses each of
/// them by its identity on the disk: so no input is overwritten, however its path is spelt and
/// whichever file names it. There is one at a time, made before the work's threads start.
class ReservedOutputs {
 public:
  /// Throws unless each can be written and no two are the same file.
  explicit ReservedOutputs(const std::vector<std::filesystem::path>& paths);
  ~ReservedOutputs();
  ReservedOutputs(const ReservedOutputs&) = delete;
  ReservedOutputs& operator=(const ReservedOutputs&) = delete;
};

/// What read_bytes() throws for one of those.
class OverwritesInput : public InputError {
 public:
  using InputError::InputError;
};

}  // namespace taplobe
