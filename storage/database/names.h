#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace taplobe {

/// The folder of MACHINE/CONFIGURATION: two levels below the database, whatever the name holds.
/// Characters that some file system refuses or treats specially are written as %XX.
std::filesystem::path folder_of(const std::filesystem::path& database, const std::string& name);

struct NamedFolder {
  std::string name;
  std::filesystem::path folder;
};

/// Every folder two levels down, sorted by name; none if the database does not exist yet.
std::vector<NamedFolder> configuration_folders(const std::filesystem::path& database);

/// The names in a folder; none if it does not exist.
std::vector<std::string> names_in(const std::filesystem::path& folder);

}  // namespace taplobe
