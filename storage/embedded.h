#pragma once

#include <span>
#include <string_view>

namespace taplobe {

/// A file compiled into the program, so that it runs from any folder with nothing beside it.
struct EmbeddedFile {
  std::string_view name;  ///< Its path below the folder it came from, such as `materials.toml`.
  std::string_view bytes;
};

/// Every TOML file under config/.
std::span<const EmbeddedFile> embedded_config();

/// The contents of one of those. Throws InputError for an unknown name.
std::string_view embedded_config(std::string_view name);

}  // namespace taplobe
