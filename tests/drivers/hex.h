#pragma once

#include <sstream>
#include <string>

namespace taplobe {

/// The bytes that text such as "A5 01" spells.
inline std::string hex(const std::string& text) {
  std::string bytes;
  std::istringstream stream(text);
  for (unsigned value = 0; stream >> std::hex >> value;) {
    bytes += static_cast<char>(value);
  }
  return bytes;
}

}  // namespace taplobe
