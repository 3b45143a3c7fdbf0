#pragma once

#include <map>
#include <string>
#include <string_view>

namespace taplobe {

/// A request's target, taken apart.
struct Url {
  std::string path;                          ///< As sent: no route has a character to decode.
  std::map<std::string, std::string> query;  ///< Decoded. A stray `%` stands for itself.
};

Url parse_url(std::string_view target);

/// Everything but letters, digits and `-._~` as `%XX`.
std::string percent_encoded(std::string_view text);

}  // namespace taplobe
