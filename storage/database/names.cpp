#include "storage/database/names.h"

#include <dirent.h>
#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <memory>

#include "base/error.h"
#include "base/text.h"

namespace taplobe {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLongestFolderName = 255;

std::string encoded(std::string_view part) {
  std::string folder;
  for (std::size_t i = 0; i < part.size(); ++i) {
    const bool at_an_end = i == 0 || i + 1 == part.size();
    const std::string_view special = at_an_end ? R"(/\%:*?"<>|. )" : R"(/\%:*?"<>|)";
    if (special.find(part[i]) != std::string_view::npos) {
      folder += fmt::format("%{:02X}", static_cast<unsigned>(static_cast<unsigned char>(part[i])));
    } else {
      folder += part[i];
    }
  }
  return folder;
}

std::string decoded(std::string_view folder) {
  std::string part;
  for (std::size_t i = 0; i < folder.size(); ++i) {
    unsigned code = 0;
    const char* digits = folder.data() + i + 1;
    if (folder[i] == '%' && i + 2 < folder.size() &&
        std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2) {
      part += static_cast<char>(code);
      i += 2;
    } else {
      part += folder[i];
    }
  }
  return part;
}

bool is_ours(const std::string& folder) {
  return !folder.starts_with('.') && folder != "lost+found";
}

}  // namespace

fs::path folder_of(const fs::path& database, const std::string& name) {
  const std::size_t slash = name.find('/');
  if (slash == std::string::npos || slash == 0 || slash + 1 == name.size()) {
    throw InputError(in_quotes(name) +
                     " is not a name in the database. Write MACHINE/CONFIGURATION, such as "
                     "mill-1/endmill-12mm.");
  }
  const std::string machine = encoded(name.substr(0, slash));
  const std::string configuration = encoded(name.substr(slash + 1));
  if (!is_plain_text(name) || std::max(machine.size(), configuration.size()) > kLongestFolderName) {
    throw InputError(
        fmt::format("{} cannot be a name in the database: each of its two parts is one line of "
                    "UTF-8 text of up "
                    "to {} bytes. Choose a shorter or plainer one.",
                    in_quotes(name), kLongestFolderName));
  }
  return database / machine / configuration;
}

std::vector<std::string> names_in(const fs::path& folder) {
  const std::unique_ptr<DIR, int (*)(DIR*)> stream(opendir(folder.c_str()), closedir);
  if (!stream && errno != ENOENT && errno != ENOTDIR) {
    throw IoError(fmt::format("Cannot read the folder {}: {}. Check its permissions.",
                              folder.string(), std::generic_category().message(errno)));
  }
  std::vector<std::string> names;
  while (const dirent* entry = stream ? readdir(stream.get()) : nullptr) {
    if (const std::string_view name = entry->d_name; name != "." && name != "..") {
      names.emplace_back(name);
    }
  }
  return names;
}

std::vector<NamedFolder> configuration_folders(const fs::path& database) {
  if (std::error_code absent; fs::is_regular_file(database, absent)) {
    throw InputError(database.string() +
                     ": this is a file, and a database is a folder. Name that.");
  }
  std::vector<NamedFolder> found;
  for (const std::string& machine : names_in(database)) {
    if (!is_ours(machine)) {
      continue;
    }
    for (const std::string& configuration : names_in(database / machine)) {
      if (is_ours(configuration)) {
        found.push_back(
            {decoded(machine) + "/" + decoded(configuration), database / machine / configuration});
      }
    }
  }
  std::ranges::sort(found, {}, &NamedFolder::name);
  return found;
}

}  // namespace taplobe
