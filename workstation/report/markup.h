#pragma once

#include <string>
#include <string_view>

namespace taplobe {

/// `text` as character data or a quoted attribute of HTML or XML. Control characters and bytes that
/// are not UTF-8 are replaced.
std::string escaped(std::string_view text);

/// The number of characters in UTF-8 `text`.
std::size_t character_count(std::string_view text);

}  // namespace taplobe
