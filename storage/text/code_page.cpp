#include "storage/text/code_page.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <set>
#include <vector>

namespace taplobe {
namespace {

// Each language is a small model of text. Costs are -ln(probability); the least sum wins.
constexpr double kSignCost = 3;          // One of some twenty signs that tables use.
constexpr double kAsciiCost = 3;         // A byte that another code page reads as an ASCII letter.
constexpr double kRareCost = 11;         // For each byte of a character foreign to the language.
constexpr double kOddNeighbourCost = 3;  // Accents in a row, scripts mixed, a sign inside a word.
constexpr double kClearMargin = 2.3;     // Odds of ten to one.
constexpr std::size_t kMostJudgedBytes = 4096;

constexpr std::string_view kSigns = "µμ°²³±×·–—€„“”‘’…Øø½¼¾\u00A0\u3000（）［］，。：℃";
constexpr std::string_view kSignsInWords = "µμ×·–—’\u00A0";

/// Characters whose first byte is in a range, and the share of all text that they make.
struct LeadBytes {
  unsigned first = 1;
  unsigned last = 0;
  double characters = 1;
  double share = 1;
};

struct Language {
  std::string_view name;
  const char* encoding;
  double prior_cost;         ///< Against Western European text from Windows.
  std::string_view letters;  ///< Of a code page with one byte a character.
  bool latin = false;
  std::array<LeadBytes, 3> pairs;  ///< Of one with two: its everyday characters.
  bool spaces_words = true;
};

constexpr std::string_view kWestern = "Western European";
constexpr std::string_view kCentral = "Central European";
constexpr std::string_view kGerman = "äöüßéÄÖÜ";
constexpr std::string_view kFrench = "àâçéèêëîïôùûœÀÇÉÈ«»";
constexpr Language kLanguages[] = {
    {kWestern, "CP1252", 0, kGerman, true},
    {kWestern, "CP1252", 0, kFrench, true},
    {kWestern, "CP1252", 0, "áéíóúüñãõçàâêôºª¿¡ÁÉÍÓÚÑÃÇ", true},
    {kWestern, "CP1252", 0, "àèéìòùÀÈ", true},
    {kWestern, "CP1252", 0, "åäöæøéÅÄÖÆ", true},
    {kWestern, "CP850", 3, kGerman, true},
    {kWestern, "CP850", 3, kFrench, true},
    {kWestern, "MACINTOSH", 3, kGerman, true},
    {kWestern, "MACINTOSH", 3, kFrench, true},
    {kCentral, "CP1250", 2, "áčďéěíňóřšťúůýžľČŘŠŽÚ", true},
    {kCentral, "CP1250", 2.5, "ąćęłńóśźżĆŁŚŻ", true},
    {kCentral, "CP1250", 2.5, "áéíóöőúüűÁÉÖŐÜ", true},
    {"Turkish", "CP1254", 2.5, "çğıöşüÇĞİÖŞÜ", true},
    {"Cyrillic", "CP1251", 1,
     "абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєАБВГДЕЖЗИЙКЛМНОПРСТУФХЦЧШЩЫЬЭЮЯ№"},
    {"simplified Chinese",
     "GB18030",
     0.5,
     "",
     false,
     {{{0xB0, 0xD7, 3755, 0.95}, {0xA1, 0xA9, 700, 0.02}}},
     false},
    {"traditional Chinese",
     "CP950",
     2,
     "",
     false,
     {{{0xA4, 0xC6, 5401, 0.95}, {0xA1, 0xA3, 400, 0.02}}},
     false},
    {"Japanese",
     "CP932",
     1,
     "",
     false,
     {{{0x82, 0x83, 300, 0.4}, {0x88, 0x98, 2965, 0.55}, {0x81, 0x81, 150, 0.03}}},
     false},
    {"Korean", "CP949", 2, "", false, {{{0xB0, 0xC8, 2350, 0.95}, {0xA1, 0xAC, 1000, 0.02}}}}};

bool past_ascii(char byte) { return static_cast<unsigned char>(byte) >= 0x80; }
bool is_ascii_letter(char byte) { return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z'; }

/// The bytes past ASCII, each with the two on either side of it.
std::string telling_bytes(std::string_view bytes) {
  std::string kept = "\n\n";
  std::size_t copied = 0;
  for (std::size_t i = 0; i < bytes.size() && (kept.size() < kMostJudgedBytes || i <= copied);
       ++i) {
    if (past_ascii(bytes[i]) && kept.size() < 2 * kMostJudgedBytes) {
      const std::size_t from = std::max(copied, i - std::min<std::size_t>(i, 2));
      copied = std::min(i + 3, bytes.size());
      kept += bytes.substr(from, copied - from);
    }
  }
  return kept + "\n\n";
}

double character_cost(const Language& language, std::string_view bytes, std::string_view character,
                      char before, char after) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  if (language.letters.find(character) != std::string::npos) {
    const auto letters = std::ranges::count_if(language.letters, [](char c) { return c & 0x40; });
    const bool late_capital =
        character >= "À" && character <= "Þ" && before >= 'a' && before <= 'z';
    const bool odd = language.latin ? past_ascii(before) || late_capital
                                    : is_ascii_letter(before) || is_ascii_letter(after);
    const bool alone = !language.latin && !past_ascii(before) && !past_ascii(after);
    return std::log(static_cast<double>(letters)) + (odd || alone ? kOddNeighbourCost : 0);
  }
  if (kSigns.find(character) != std::string::npos) {
    const bool in_word = bytes.size() == 1 && kSignsInWords.find(character) == std::string::npos &&
                         is_ascii_letter(before) && is_ascii_letter(after);
    return kSignCost +
           (in_word || (bytes.size() == 1 && past_ascii(before)) ? kOddNeighbourCost : 0);
  }
  for (const LeadBytes& pairs : language.pairs) {
    // Korean and simplified Chinese keep their everyday characters clear of ASCII.
    const bool everyday = bytes.size() == 2 && (past_ascii(bytes[1]) || lead < 0xA0 ||
                                                language.encoding == std::string_view("CP950"));
    if (everyday && pairs.first <= lead && lead <= pairs.last) {
      const bool odd = !past_ascii(before) && is_ascii_letter(after);
      return std::log(pairs.characters / pairs.share) + (odd ? kOddNeighbourCost : 0);
    }
  }
  return kRareCost + (bytes.size() > 1 ? kSignCost : 0);
}

/// A character counts once, or a heading that is repeated would outweigh everything else.
double text_cost(const Language& language, std::string_view bytes) {
  double cost = language.prior_cost;
  std::set<std::string_view> seen;
  bool spaced = false;
  for (std::size_t i = 2; i + 2 < bytes.size(); ++i) {
    if (!past_ascii(bytes[i])) {
      continue;
    }
    std::size_t length = 1;
    std::optional<std::string> character = converted_text(bytes.substr(i, 1), language.encoding);
    while (character && character->empty() && i + ++length < bytes.size()) {
      character = converted_text(bytes.substr(i, length), language.encoding);
    }
    if (!character || character->empty()) {
      if (language.letters.empty()) {
        return std::numeric_limits<double>::infinity();
      }
      character = "�";
    }
    const std::string_view own = bytes.substr(i, length);
    // Pairs of bytes, so that code pages with one byte a character and with two count alike.
    if (seen.insert(bytes.substr(i, 2)).second) {
      cost += character_cost(language, own, *character, bytes[i - 1], bytes[i + length]);
      cost -= past_ascii(own.back()) ? 0 : kAsciiCost;
    }
    spaced = spaced || (bytes[i - 1] == ' ' && past_ascii(bytes[i - 2]));
    i += length - 1;
  }
  return cost + (spaced && !language.spaces_words ? kOddNeighbourCost : 0);
}

}  // namespace

std::optional<std::string> converted_text(std::string_view bytes, const char* encoding) {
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

CodePageGuess guess_code_page(std::string_view bytes) {
  const std::string sample = telling_bytes(bytes);
  std::vector<std::pair<double, const Language*>> ranked;
  for (const Language& language : kLanguages) {
    ranked.emplace_back(text_cost(language, sample), &language);
  }
  std::ranges::sort(ranked);
  const auto [least, best] = ranked.front();
  CodePageGuess guess{best->encoding, best->name};
  const auto rival = std::ranges::find_if(ranked, [&, chosen = best](const auto& other) {
    return converted_text(sample, other.second->encoding) !=
           converted_text(sample, chosen->encoding);
  });
  if (rival != ranked.end() && rival->first < least + kClearMargin) {
    guess.rival = rival->second->name;
  }
  return guess;
}

}  // namespace taplobe
