#include "workstation/server/url.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "storage/database/names.h"

namespace taplobe {
namespace {

/// A query escapes its bytes as a folder's name does, and has `+` for a space.
std::string percent_decoded(std::string_view text) {
  std::string spaced(text);
  std::ranges::replace(spaced, '+', ' ');
  return part_named_by(spaced);
}

bool is_unreserved(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '-' ||
         c == '.' || c == '_' || c == '~';
}

}  // namespace

Url parse_url(std::string_view target) {
  const std::size_t mark = target.find('?');
  Url url{std::string(target.substr(0, mark))};
  if (mark == std::string_view::npos) {
    return url;
  }
  for (const std::string_view pair : split(target.substr(mark + 1), '&')) {
    const std::size_t equals = pair.find('=');
    if (equals != std::string_view::npos) {
      url.query[percent_decoded(pair.substr(0, equals))] = percent_decoded(pair.substr(equals + 1));
    }
  }
  return url;
}

std::string percent_encoded(std::string_view text) {
  std::string encoded;
  for (const char c : text) {
    encoded += is_unreserved(c) ? std::string(1, c)
                                : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return encoded;
}

}  // namespace taplobe
