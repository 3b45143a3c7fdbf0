#include "storage/text/decode.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <optional>

#include "base/error.h"
#include "base/text.h"

namespace taplobe {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr char kDosEnd = '\x1A';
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

/// Empty where the bytes are not valid in that encoding. A character cut off by the end is dropped.
std::optional<std::string> converted(std::string_view bytes, const char* encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    return std::nullopt;
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::array<char, 1 << 14> block;
  char* in = const_cast<char*>(bytes.data());  // iconv does not write to its input.
  std::size_t in_left = bytes.size();
  while (in_left > 0) {
    char* out = block.data();
    std::size_t out_left = block.size();
    const bool stopped = iconv(opened, &in, &in_left, &out, &out_left) == SIZE_MAX;
    const int cause = stopped ? errno : 0;
    text.append(block.data(), out);
    if (cause == EINVAL) {
      break;
    }
    if (cause == EILSEQ) {
      return std::nullopt;
    }
  }
  return text;
}

/// How the bytes outside ASCII fall.
struct Census {
  std::size_t utf8_characters = 0;
  std::size_t stray_bytes = 0;  ///< Those that are no part of a UTF-8 character.
};

Census census_of(std::string_view bytes) {
  Census census;
  for (auto at = std::ranges::find_if(bytes, is_high); at != bytes.end();
       at = std::find_if(at, bytes.end(), is_high)) {
    const std::size_t length = utf8_length({at, bytes.end()});
    ++(length > 0 ? census.utf8_characters : census.stray_bytes);
    at += std::max<std::size_t>(length, 1);
  }
  return census;
}

/// The code page of text that is not UTF-8. Western text has its accents and signs one by one;
/// Chinese and Japanese come in pairs of bytes, Cyrillic in runs from the top quarter. Digits and
/// ASCII units are the same in all, so a wrong choice can only garble a name.
const char* legacy_encoding(std::string_view bytes) {
  std::size_t high = 0;
  std::size_t in_runs = 0;
  std::size_t top_quarter = 0;
  std::size_t japanese_leads = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    if (is_high(bytes[i])) {
      const auto byte = static_cast<unsigned char>(bytes[i]);
      const bool follows = i > 0 && is_high(bytes[i - 1]);
      ++high;
      in_runs += follows || (i + 1 < bytes.size() && is_high(bytes[i + 1])) ? 1 : 0;
      top_quarter += byte >= 0xC0 ? 1 : 0;
      japanese_leads += byte >= 0x81 && byte <= 0x83 ? 1 : 0;
    }
  }
  if (5 * japanese_leads > high) {
    return "CP932";
  }
  if (4 * in_runs < 3 * high) {
    return "CP1252";
  }
  return 10 * top_quarter >= 9 * high && high >= 6 ? "CP1251" : "GB18030";
}

/// Every stray byte as its Windows-1252 character; with `keep_utf8`, valid UTF-8 stays as it is.
std::string from_western(std::string_view bytes, bool keep_utf8) {
  static const auto kUpperHalf = [] {
    std::array<std::string, 128> characters;
    for (std::size_t i = 0; i < characters.size(); ++i) {
      characters[i] = converted(std::string(1, static_cast<char>(128 + i)), "CP1252").value_or("�");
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

std::string to_utf8(std::string_view bytes, const std::string& name) {
  if (const char* encoding = wide_encoding(bytes)) {
    if (std::optional<std::string> text = converted(bytes, encoding)) {
      return std::move(*text);
    }
    throw InputError(name + ": it opens as " + encoding +
                     " text but is damaged further on. Save it again as UTF-8.");
  }
  const Census census = census_of(bytes);
  if (census.stray_bytes == 0) {
    return std::string(bytes);
  }
  if (bytes.starts_with(kUtf8Mark) || census.utf8_characters >= census.stray_bytes) {
    return from_western(bytes, true);
  }
  if (const char* encoding = legacy_encoding(bytes); encoding != "CP1252"sv) {
    if (std::optional<std::string> text = converted(bytes, encoding)) {
      return std::move(*text);
    }
  }
  return from_western(bytes, false);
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

std::string decode_text(std::string_view bytes, const std::string& name) {
  std::string text = to_utf8(bytes, name);
  std::size_t marks = 0;
  while (text.compare(marks, kUtf8Mark.size(), kUtf8Mark) == 0) {
    marks += kUtf8Mark.size();
  }
  text.erase(0, marks);
  // A logger that reserves its file ahead leaves zeros at the end.
  while (!text.empty() && (text.back() == kDosEnd || text.back() == '\0')) {
    text.pop_back();
  }
  unify_line_ends(text);
  return text;
}

bool is_decoded(std::string_view bytes) {
  return wide_encoding(bytes) == nullptr && !bytes.starts_with(kUtf8Mark) &&
         !bytes.ends_with(kDosEnd) && !bytes.ends_with('\0') &&
         bytes.find('\r') == std::string_view::npos && census_of(bytes).stray_bytes == 0;
}

bool looks_like_text(std::string_view bytes) {
  std::string sample(bytes.substr(0, kSniffedBytes));
  if (const char* encoding = wide_encoding(bytes)) {
    sample = converted(sample, encoding).value_or(std::string(kSniffedBytes, '\1'));
  }
  sample.erase(sample.find_last_not_of('\0') + 1);
  const auto controls = std::ranges::count_if(sample, [](char byte) {
    return !is_high(byte) && byte < ' ' && "\t\n\v\f\r\x1A\x1B"sv.find(byte) == std::string::npos;
  });
  return !sample.empty() && static_cast<std::size_t>(controls) <= 1 + sample.size() / 100;
}

}  // namespace taplobe
