#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/frames/format.h"

/// What passes between a host and a DATAQ unit. Each decoder is empty for any other bytes.
namespace taplobe::dataq {

inline constexpr std::uint16_t kCommandPort = 51235;
inline constexpr std::uint16_t kDiscoveryPort = 1235;
inline constexpr std::uint16_t kHostPort = 1234;
inline constexpr std::string_view kDiscoveryWord = "dataq_instruments";

/// One sample, on either transport.
inline constexpr WireType kWord{WireType::Kind::signed_integer, 2, false};

/// The words of a command or a reply, without spaces, line ends and NULs.
std::vector<std::string> words_of(std::string_view line);

enum class Verb : std::uint32_t {
  sync_start = 1,
  sync_stop = 6,
  connect = 10,
  disconnect = 11,
  keep_alive = 12,
  text = 13,
};

struct Command {
  std::uint32_t group = 0;  ///< Chosen by the host; it claims the unit.
  Verb verb = Verb::text;
  std::array<std::uint32_t, 3> arguments{};
  std::string text;
};

struct Reply {
  std::uint32_t group = 0;
  std::string text;  ///< Without its CR and NUL.
};

struct Data {
  std::uint32_t group = 0;
  std::uint32_t count = 0;  ///< Words sent before these, of all inputs together.
  std::vector<double> words;
};

std::string encode(const Command& command);
std::string encode(const Reply& reply);
std::string encode(const Data& data);

std::optional<Command> decode_command(std::string_view bytes);
std::optional<Reply> decode_reply(std::string_view bytes);
std::optional<Data> decode_data(std::string_view bytes);

/// A unit's answer to discovery.
struct Announcement {
  std::string host;
  std::string model;
  std::string description;  ///< This and the rest are empty or false where they cannot be read.
  std::string serial;
  bool claimed = false;
};

std::optional<Announcement> decode_announcement(std::string_view text);

/// A device's text made safe to show: printable ASCII alone, and not too long.
std::string shown(std::string_view text);

}  // namespace taplobe::dataq
