#pragma once

#include <string>
#include <string_view>

#include "base/finding.h"

namespace taplobe {

/// A text file's bytes as UTF-8 with LF line ends, whatever byte-order mark, UTF-16 form or legacy
/// code page it was saved in. `name` is used in messages.
std::string decode_text(std::string_view bytes, const std::string& name);

/// The same, with a note where the bytes fit two legacy code pages about equally well.
std::string decode_text(std::string_view bytes, const std::string& name, Findings& findings);

/// Whether decode_text() would change nothing, which spares a large file its copy.
bool is_decoded(std::string_view bytes);

/// Whether the bytes open like text in any of those encodings.
bool looks_like_text(std::string_view bytes);

}  // namespace taplobe
