#include "drivers/dataq/messages.h"

#include <algorithm>
#include <charconv>

namespace taplobe::dataq {
namespace {

constexpr std::uint32_t kCommandType = 0x31415926;
constexpr std::uint32_t kReplyType = 0x21712818;
constexpr std::uint32_t kDataType = 0x14142135;
constexpr WireType kField{WireType::Kind::unsigned_integer, 4, false};
constexpr std::string_view kBlanks{" \r\n\0", 4};

std::string header_of(std::initializer_list<std::uint64_t> fields) {
  std::string bytes;
  for (const std::uint64_t field : fields) {
    append_number(bytes, static_cast<double>(field), kField);
  }
  return bytes;
}

/// Takes a header of `N` fields, of which the first must be `type`, off `bytes`.
template <std::size_t N>
std::optional<std::array<std::uint32_t, N>> take_header(std::string_view& bytes,
                                                        std::uint32_t type) {
  if (bytes.size() < N * kField.bytes || read_bits(bytes, kField) != type) {
    return std::nullopt;
  }
  std::array<std::uint32_t, N> fields{};
  for (std::uint32_t& field : fields) {
    field = static_cast<std::uint32_t>(read_bits(bytes, kField));
    bytes.remove_prefix(kField.bytes);
  }
  return fields;
}

std::string_view take_word(std::string_view& line) {
  line.remove_prefix(std::min(line.find_first_not_of(kBlanks), line.size()));
  const std::string_view word = line.substr(0, line.find_first_of(kBlanks));
  line.remove_prefix(word.size());
  return word;
}

}  // namespace

std::vector<std::string> words_of(std::string_view line) {
  std::vector<std::string> words;
  for (std::string_view word; !(word = take_word(line)).empty();) {
    words.emplace_back(word);
  }
  return words;
}

std::string encode(const Command& command) {
  const auto& [first, second, third] = command.arguments;
  return header_of({kCommandType, command.group, static_cast<std::uint32_t>(command.verb), first,
                    second, third}) +
         command.text;
}

std::string encode(const Reply& reply) {
  return header_of({kReplyType, reply.group, 0, reply.text.size() + 2}) + reply.text + '\r' + '\0';
}

std::string encode(const Data& data) {
  std::string bytes = header_of({kDataType, data.group, 0, data.count, data.words.size()});
  for (const double word : data.words) {
    append_number(bytes, word, kWord);
  }
  return bytes;
}

std::optional<Command> decode_command(std::string_view bytes) {
  const auto header = take_header<6>(bytes, kCommandType);
  if (!header) {
    return std::nullopt;
  }
  const auto& [type, group, verb, first, second, third] = *header;
  return Command{group, static_cast<Verb>(verb), {first, second, third}, std::string(bytes)};
}

std::optional<Reply> decode_reply(std::string_view bytes) {
  const auto header = take_header<4>(bytes, kReplyType);
  if (!header) {
    return std::nullopt;
  }
  const auto& [type, group, order, length] = *header;
  bytes = bytes.substr(0, length);
  return Reply{group, std::string(bytes.substr(0, bytes.find_last_not_of(kBlanks) + 1))};
}

std::optional<Data> decode_data(std::string_view bytes) {
  const auto header = take_header<5>(bytes, kDataType);
  if (!header) {
    return std::nullopt;
  }
  const auto& [type, group, order, count, length] = *header;
  if (length == 0 || bytes.size() / kWord.bytes < length) {
    return std::nullopt;
  }
  Data data{group, count, std::vector<double>(length)};
  for (std::size_t i = 0; i < length; ++i) {
    data.words[i] = read_number(bytes.substr(i * kWord.bytes), kWord);
  }
  return data;
}

// Address, MAC, firmware, model, running, reserved, the description's length, the description
// (which may hold spaces), serial number, group and more.
std::optional<Announcement> decode_announcement(std::string_view text) {
  std::array<std::string_view, 7> fields;
  for (std::string_view& field : fields) {
    field = take_word(text);
  }
  if (std::ranges::count(fields[0], '.') != 3 ||
      fields[0].find_first_not_of("0123456789.") != std::string_view::npos ||
      std::ranges::count(fields[1], ':') != 5 || fields[3].empty()) {
    return std::nullopt;
  }
  Announcement unit{shown(fields[0]), shown(fields[3])};
  std::size_t length = 0;
  std::from_chars(fields[6].data(), fields[6].data() + fields[6].size(), length);
  if (length < text.size()) {
    unit.description = shown(text.substr(1, length));
    text.remove_prefix(1 + length);
    unit.serial = shown(take_word(text));
    unit.claimed = take_word(text).find_first_not_of('0') != std::string_view::npos;
  }
  return unit;
}

std::string shown(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::string safe(text.substr(0, kLongest));
  std::ranges::replace_if(
      safe, [](unsigned char byte) { return byte < ' ' || byte > '~'; }, '?');
  return safe;
}

}  // namespace taplobe::dataq
