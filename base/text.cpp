#include "base/text.h"

#include <algorithm>
#include <array>
#include <bit>
#include <filesystem>
#include <numeric>

#include "base/error.h"

namespace taplobe {
namespace {

/// Levenshtein distance.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j] ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, row[j + 1] + 1});
    }
  }
  return row.back();
}

bool continues_a_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

}  // namespace

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n\f\v";
  const std::size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) {
    return {};
  }
  return text.substr(first, text.find_last_not_of(kSpace) - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') {
      letter = static_cast<char>(letter - 'A' + 'a');
    }
  }
  return lower;
}

std::string extension_of(const std::string& path) {
  return lower_case(std::filesystem::path(path).extension().string());
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  for (std::size_t end = text.find(separator); end != std::string_view::npos;
       end = text.find(separator)) {
    pieces.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  pieces.push_back(text);
  return pieces;
}

std::string word_list(const std::vector<std::string>& words, std::string_view last_word) {
  std::string list;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i + 1 == words.size() && i > 0) {
      list.append(" ").append(last_word).append(" ");
    } else if (i > 0) {
      list += ", ";
    }
    list += words[i];
  }
  return list;
}

std::optional<std::string> nearest_word(std::string_view word,
                                        const std::vector<std::string>& candidates) {
  constexpr std::size_t kLongestWord = 200;
  const std::string typed = lower_case(word.substr(0, kLongestWord));
  std::optional<std::string> nearest;
  std::size_t least = 2 + (typed.size() + 1) / 4;
  for (const std::string& candidate : candidates) {
    const std::string known = lower_case(candidate);
    std::size_t distance = edit_distance(typed, known);
    const bool one_holds_the_other =
        known.find(typed) != std::string::npos || typed.find(known) != std::string::npos;
    if (one_holds_the_other && std::min(typed.size(), known.size()) >= 3) {
      distance = std::min<std::size_t>(distance, 2);
    }
    if (distance < least && distance < std::max(typed.size(), known.size())) {
      least = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

std::size_t choose_word(std::string_view word, const std::vector<std::string>& choices) {
  const std::string typed = lower_case(trimmed(word));
  for (std::size_t i = 0; i < choices.size(); ++i) {
    if (lower_case(choices[i]) == typed) {
      return i;
    }
  }
  const std::optional<std::string> nearest = nearest_word(typed, choices);
  throw InputError(in_quotes(word) + " is not known here. " +
                   (nearest ? "Did you mean " + in_quotes(*nearest) + "? " : "") + "Choose " +
                   word_list(choices, "or") + ".");
}

std::size_t utf8_length(std::string_view text) {
  if (text.empty()) {
    return 0;
  }
  const auto lead = static_cast<unsigned char>(text.front());
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length == 0) {
    return 1;
  }
  if (length == 1 || length > 4 || length > text.size()) {
    return 0;
  }
  char32_t code = lead & (0x7FU >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if (!continues_a_character(byte)) {
      return 0;
    }
    code = code << 6 | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> kLeastCode{0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= kLeastCode[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

bool is_plain_text(std::string_view text) {
  while (!text.empty()) {
    const std::size_t length = utf8_length(text);
    if (length == 0 || static_cast<unsigned char>(text.front()) < ' ' || text.front() == '\x7F') {
      return false;
    }
    text.remove_prefix(length);
  }
  return true;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t kLongest = 80;
  std::size_t length = std::min(text.size(), kLongest);
  while (length > 0 && length < text.size() && continues_a_character(text[length])) {
    --length;
  }
  std::string quoted = "\"";
  for (const char byte : text.substr(0, length)) {
    quoted += static_cast<unsigned char>(byte) < ' ' || byte == '\x7F' ? '?' : byte;
  }
  return quoted + (length < text.size() ? "...\"" : "\"");
}

}  // namespace taplobe
