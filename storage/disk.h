#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace taplobe {

inline constexpr std::size_t kMaxSettingsBytes = std::size_t{16} << 20;

/// A whole file or pipe. InputError if it is missing, a folder, unreadable or over `max_bytes`.
std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes);

enum class IfExists { replace, refuse };

/// Writes under a temporary name, syncs and renames, so that the file is either whole or as it was.
/// Returns false, with nothing changed, where the file exists and `if_exists` refuses.
bool write_bytes(const std::filesystem::path& path, std::string_view bytes,
                 IfExists if_exists = IfExists::replace);

/// Makes a folder and its parents, and syncs each new one's entry to the disk.
void make_folders(const std::filesystem::path& folder);

}  // namespace taplobe
