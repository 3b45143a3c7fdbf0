#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace taplobe {

/// The folder of MACHINE/CONFIGURATION as it is spelt: two levels below the database, whatever the
/// name holds. Characters that some file system refuses or treats specially are written as %XX.
std::filesystem::path folder_of(const std::filesystem::path& database, const std::string& name);

struct NamedFolder {
  std::string name;
  std::filesystem::path folder;
};

/// Equal for names that a person takes for one: they differ only in case, Unicode form or spaces. A
/// space between two digits counts, since `1 1/2` is not `11/2`.
std::string name_identity(std::string_view name);

/// One part of a name as a folder's name, and back.
std::string folder_name(std::string_view part);
std::string part_named_by(std::string_view folder);

/// Every folder two levels down, sorted by name; none if the database does not exist yet. A
/// machine's folder that cannot be read is passed to `unreadable`, with the error's message.
std::vector<NamedFolder> configuration_folders(
    const std::filesystem::path& database,
    const std::function<void(const std::filesystem::path&, const std::string&)>& unreadable);

/// The folders in `parent` whose names are one with `part`; that of the same spelling first.
std::vector<NamedFolder> folders_named(const std::filesystem::path& parent, std::string_view part);

/// Where a new configuration goes: to its machine's folder, however that is spelt.
NamedFolder new_place(const std::filesystem::path& database, const std::string& name);

/// The names in a folder; none if it does not exist.
std::vector<std::string> names_in(const std::filesystem::path& folder);

}  // namespace taplobe
