#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "stability/cut/cut.h"

namespace taplobe {

/// Reads a cut's TOML file as saved; `name` is its name in messages. Throws InputError, with the
/// line and the mend, for a missing, unknown or impossible value.
Cut parse_cut(std::string_view bytes, const std::string& name);

Cut read_cut(const std::filesystem::path& path);

/// TOML from which parse_cut() gives the same cut.
std::string to_toml(const Cut& cut);

}  // namespace taplobe
