#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>

namespace taplobe {

struct SerialLink {
  std::string path;
  int baud = 115200;  ///< A USB serial port ignores it.
};

/// An IPv4 host, by name or number, and a UDP port.
struct UdpLink {
  std::string host;
  std::uint16_t port = 0;  ///< Zero: not given.

  friend bool operator==(const UdpLink&, const UdpLink&) = default;
};

using Link = std::variant<SerialLink, UdpLink>;

/// Reads `serial:///dev/ttyACM0` or `udp://HOST[:PORT]`. Throws InputError for other text.
Link parse_link(std::string_view text);

std::string to_string(const Link& link);

}  // namespace taplobe
