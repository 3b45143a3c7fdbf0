#include "storage/text/decode.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>

#include "base/error.h"
#include "base/text.h"
#include "storage/text/code_page.h"

namespace taplobe {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr std::size_t kSniffedBytes = 4096;

bool is_high(char byte) { return static_cast<unsigned char>(byte) >= 0x80; }

/// UTF-16 or UTF-32, from the byte-order mark or from where the zero bytes of ASCII fall.
const char* wide_encoding(std::string_view bytes) {
  constexpr std::pair<std::string_view, const char*> kMarks[] = {{"\xFF\xFE\0\0"sv, "UTF-32LE"},
                                                                 {"\0\0\xFE\xFF"sv, "UTF-32BE"},
                                                                 {"\xFF\xFE", "UTF-16LE"},
                                                                 {"\xFE\xFF", "UTF-16BE"}};
  for (const auto& [mark, encoding] : kMarks) {
    if (bytes.starts_with(mark)) {
      return encoding;
    }
  }
  const std::size_t pairs = std::min(bytes.size(), kSniffedBytes) / 2;
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < 2 * pairs; ++i) {
    zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  }
  const auto [few, many] = std::minmax(zeros[0], zeros[1]);
  if (2 * many <= pairs || 50 * few > pairs) {
    return nullptr;
  }
  return zeros[1] > zeros[0] ? "UTF-16LE" : "UTF-16BE";
}

/// How the bytes outside ASCII fall.
struct Census {
  std::size_t utf8_characters = 0;
  std::size_t stray_bytes = 0;     ///< Those that are no part of a UTF-8 character.
  std::size_t strays_in_runs = 0;  ///< Pairs of an Asian code page often pass for UTF-8 in part.
};

Census census_of(std::string_view bytes) {
  Census census;
  for (auto at = std::ranges::find_if(bytes, is_high); at != bytes.end();
       at = std::find_if(at, bytes.end(), is_high)) {
    const std::size_t length = utf8_length({at, bytes.end()});
    ++(length > 0 ? census.utf8_characters : census.stray_bytes);
    census.strays_in_runs += length == 0 && at != bytes.begin() && is_high(at[-1]) ? 1 : 0;
    at += std::max<std::size_t>(length, 1);
  }
  return census;
}

/// Whether text is UTF-8 throughout, or but for a few bytes pasted in from elsewhere.
bool is_mostly_utf8(std::string_view bytes, const Census& census) {
  return bytes.starts_with(kUtf8Mark) ||
         census.utf8_characters >= census.stray_bytes + 4 * census.strays_in_runs;
}

/// Every stray byte as its Windows-1252 character; with `keep_utf8`, valid UTF-8 stays as it is.
std::string from_western(std::string_view bytes, bool keep_utf8) {
  static const auto kUpperHalf = [] {
    std::array<std::string, 128> characters;
    for (std::size_t i = 0; i < characters.size(); ++i) {
      characters[i] =
          converted_text(std::string(1, static_cast<char>(128 + i)), "CP1252").value_or("�");
    }
    return characters;
  }();
  std::string text;
  text.reserve(bytes.size() + bytes.size() / 64);
  while (!bytes.empty()) {
    auto length = static_cast<std::size_t>(std::ranges::find_if(bytes, is_high) - bytes.begin());
    if (length == 0 && keep_utf8) {
      length = utf8_length(bytes);
    }
    text += length > 0 ? bytes.substr(0, length)
                       : kUpperHalf[static_cast<unsigned char>(bytes.front()) - 128U];
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

Finding encoding_finding(const CodePageGuess& guess) {
  return Finding::note(
      "text_encoding",
      fmt::format("it does not state its encoding. Its words are read as {} "
                  "({}), but {} would also fit. The numbers are the same in both.",
                  guess.language, guess.encoding,
                  guess.rival == guess.language ? "another code page" : guess.rival),
      "If names or notes look garbled, save the file as UTF-8.");
}

std::string to_utf8(std::string_view bytes, const std::string& name, Findings& findings) {
  if (const char* encoding = wide_encoding(bytes)) {
    if (std::optional<std::string> text = converted_text(bytes, encoding)) {
      return std::move(*text);
    }
    throw InputError(name + ": it opens as " + encoding +
                     " text but is damaged further on. Save it again as UTF-8.");
  }
  const Census census = census_of(bytes);
  if (census.stray_bytes == 0) {
    return std::string(bytes);
  }
  if (is_mostly_utf8(bytes, census)) {
    return from_western(bytes, true);
  }
  const CodePageGuess guess = guess_code_page(bytes);
  if (!guess.rival.empty()) {
    findings.push_back(encoding_finding(guess).about(name));
  }
  if (guess.encoding != "CP1252"sv) {
    if (std::optional<std::string> text = converted_text(bytes, guess.encoding)) {
      return std::move(*text);
    }
  }
  return from_western(bytes, false);
}

/// DOS programs end a file with Ctrl-Z, and a logger that reserves its file ahead leaves zeros.
std::size_t unpadded_length(std::string_view text) {
  const std::size_t last = text.find_last_not_of("\x1A\0 \t\r\n"sv);
  return std::min(text.find_first_of("\x1A\0"sv, last + 1), text.size());
}

/// CR LF, CR CR LF and a lone CR each become LF.
void unify_line_ends(std::string& text) {
  std::size_t kept = std::min(text.find('\r'), text.size());
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] != '\r') {
      text[kept++] = text[i];
    } else if (text[i + 1] != '\n' && text.compare(i + 1, 2, "\r\n") != 0) {
      text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& name, Findings& findings) {
  std::string text = to_utf8(bytes, name, findings);
  std::size_t marks = 0;
  while (text.compare(marks, kUtf8Mark.size(), kUtf8Mark) == 0) {
    marks += kUtf8Mark.size();
  }
  text.erase(0, marks);
  text.resize(unpadded_length(text));
  unify_line_ends(text);
  return text;
}

std::string decode_text(std::string_view bytes, const std::string& name) {
  Findings unheeded;
  return decode_text(bytes, name, unheeded);
}

bool is_decoded(std::string_view bytes) {
  return wide_encoding(bytes) == nullptr && !bytes.starts_with(kUtf8Mark) &&
         unpadded_length(bytes) == bytes.size() && bytes.find('\r') == std::string_view::npos &&
         census_of(bytes).stray_bytes == 0;
}

bool looks_like_text(std::string_view bytes) {
  std::string sample(bytes.substr(0, kSniffedBytes));
  if (const char* encoding = wide_encoding(bytes)) {
    sample = converted_text(sample, encoding).value_or(std::string(kSniffedBytes, '\1'));
  }
  sample.erase(sample.find_last_not_of('\0') + 1);
  const auto controls = std::ranges::count_if(sample, [](char byte) {
    return !is_high(byte) && byte < ' ' && "\t\n\v\f\r\x1A\x1B"sv.find(byte) == std::string::npos;
  });
  return !sample.empty() && static_cast<std::size_t>(controls) <= 1 + sample.size() / 100;
}

}  // namespace taplobe
