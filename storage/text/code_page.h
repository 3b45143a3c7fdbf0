#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace taplobe {

/// The bytes as UTF-8; empty where they are not valid in `encoding`, which is named as for iconv. A
/// character cut off by the end is dropped.
std::optional<std::string> converted_text(std::string_view bytes, const char* encoding);

struct CodePageGuess {
  const char* encoding = "CP1252";
  std::string_view language;
  std::string_view rival;  ///< A language nearly as likely, with other letters; empty if none is.
};

/// The code page in which text that is not Unicode is likeliest. Digits and ASCII units are the
/// same in all of them.
CodePageGuess guess_code_page(std::string_view bytes);

}  // namespace taplobe
