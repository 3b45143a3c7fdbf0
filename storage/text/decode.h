#pragma once

#include <string>
#include <string_view>

namespace taplobe {

/// A text file's bytes as UTF-8 with LF line ends, whatever byte-order mark, UTF-16 form or legacy
/// code page it was saved in. `name` is used in messages.
std::string decode_text(std::string_view bytes, const std::string& name);

}  // namespace taplobe
