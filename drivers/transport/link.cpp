#include "drivers/transport/link.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>

#include "base/error.h"

namespace taplobe {

Link parse_link(std::string_view text) {
  constexpr std::string_view kSerial = "serial://";
  constexpr std::string_view kUdp = "udp://";
  const auto is_control = [](unsigned char letter) { return std::iscntrl(letter) != 0; };
  if (text.starts_with(kSerial) && text.size() > kSerial.size() &&
      std::ranges::none_of(text, is_control)) {
    return SerialLink{std::string(text.substr(kSerial.size()))};
  }
  if (!text.starts_with(kUdp)) {
    throw InputError("write serial:///dev/ttyACM0, with three slashes, or udp://HOST:PORT.");
  }
  text.remove_prefix(kUdp.size());
  if (text.ends_with('/')) {
    text.remove_suffix(1);
  }
  const std::size_t colon = text.find(':');
  UdpLink link{std::string(text.substr(0, colon))};
  if (link.host.empty() || !std::ranges::all_of(link.host, [](unsigned char letter) {
        return std::isalnum(letter) != 0 || letter == '.' || letter == '-' || letter == '_';
      })) {
    throw InputError("after udp:// comes a host's name or IPv4 address, such as 192.168.0.20.");
  }
  if (colon != std::string_view::npos) {
    const char* last = text.data() + text.size();
    const auto [end, error] = std::from_chars(text.data() + colon + 1, last, link.port);
    if (error != std::errc() || end != last || link.port == 0) {
      throw InputError("a UDP port is a number from 1 to 65535.");
    }
  }
  return link;
}

std::string to_string(const Link& link) {
  if (const auto* udp = std::get_if<UdpLink>(&link)) {
    return udp->port == 0 ? "udp://" + udp->host : fmt::format("udp://{}:{}", udp->host, udp->port);
  }
  return "serial://" + std::get<SerialLink>(link).path;
}

}  // namespace taplobe
