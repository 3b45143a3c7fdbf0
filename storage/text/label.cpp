#include "storage/text/label.h"

#include <algorithm>

#include "base/text.h"
#include "base/units.h"

namespace taplobe {
namespace {

using namespace dimension;

constexpr std::size_t kLongestLabel = 200;
constexpr Dimension kRecorded[] = {kTime,         kFrequency,         kForce,
                                   kAcceleration, kVelocity,          kLength,
                                   kVoltage,      kPressure,          kAngle,
                                   kSpindleSpeed, kVelocity / kForce, kAcceleration / kForce,
                                   kCompliance,   kVoltage / kForce,  kStiffness,
                                   kMass};

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != std::string::npos;
       at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

/// The index of the bracket that the last character closes.
std::size_t opening_bracket(std::string_view text) {
  int depth = 0;
  for (std::size_t i = text.size(); i-- > 0;) {
    depth += std::string_view(")]}>").find(text[i]) != std::string::npos ? 1 : 0;
    depth -= std::string_view("([{<").find(text[i]) != std::string::npos ? 1 : 0;
    if (depth <= 0) {
      return i + 1 < text.size() ? i : std::string::npos;
    }
  }
  return std::string::npos;
}

/// A unit spelt as in a variable's name, such as `m_per_s2`, `mps2` or `m_s2`, in its usual form.
std::string spelt_out(std::string_view text) {
  const std::string lower = lower_case(text);
  if (lower == "mps2" || lower == "ms2" || lower == "mss" || lower == "mps") {
    return lower == "mps" ? "m/s" : "m/s2";
  }
  std::string unit(text);
  for (const std::string_view per : {"_per_", "_Per_", "_PER_", " per ", " Per ", " PER ", "_"}) {
    unit = replaced(unit, per, "/");
  }
  return unit;
}

std::string bare_name(std::string_view text) {
  text = trimmed(text.substr(0, text.find_last_not_of(" _,/:") + 1));
  return std::string(text.ends_with(" in") ? text.substr(0, text.size() - 3) : text);
}

}  // namespace

bool is_unit(std::string_view text) {
  const std::string lower = lower_case(text);
  return lower == "v/v" || lower == "%" || lower == "db" || lower.starts_with("db ") ||
         std::ranges::any_of(kRecorded, [&](const Dimension& dimension) {
           return unit_scale(text, dimension).has_value();
         });
}

std::optional<double> unit_ratio(std::string_view from, std::string_view to) {
  if (from == to) {
    return 1;
  }
  for (const Dimension& dimension : kRecorded) {
    const std::optional<double> top = unit_scale(from, dimension);
    if (const std::optional<double> bottom = top ? unit_scale(to, dimension) : std::nullopt) {
      return *top / *bottom;
    }
  }
  return std::nullopt;
}

std::string_view unbracketed(std::string_view text) {
  return opening_bracket(text) == 0 ? trimmed(text.substr(1, text.size() - 2)) : text;
}

Label split_label(std::string_view heading) {
  if (heading.size() > kLongestLabel) {
    return {};
  }
  std::string plain(heading);
  for (const auto& [wide, narrow] : {std::pair{"（", "("},
                                     {"）", ")"},
                                     {"［", "["},
                                     {"］", "]"},
                                     {"\u00A0", " "},
                                     {"\n", " "},
                                     {"\"\"", "\""}}) {
    plain = replaced(plain, wide, narrow);
  }
  const std::string_view text =
      trimmed(std::string_view(plain).substr(0, plain.find_last_not_of(": ") + 1));
  const std::size_t open = opening_bracket(text);
  if (open != std::string::npos && is_unit(unbracketed(text.substr(open)))) {
    return {bare_name(text.substr(0, open)), std::string(unbracketed(text.substr(open)))};
  }
  // A single letter is more often a name: `m`, `s`, `H`, `n`.
  if (text.size() > 1 && is_unit(text)) {
    return {"", std::string(text)};
  }
  for (std::size_t at = text.find_first_of(" _/,"); at != std::string::npos;
       at = text.find_first_of(" _/,", at + 1)) {
    const std::string unit = spelt_out(trimmed(text.substr(at + 1)));
    if (!unit.starts_with("in ") && is_unit(unit)) {
      return {bare_name(text.substr(0, at)), std::string(unbracketed(unit))};
    }
  }
  if (open == std::string::npos) {
    return {std::string(text), ""};
  }
  // `Force [N] (trigger)`, `Real (G)` and `Temperature (°C)`.
  const std::string_view inside = unbracketed(text.substr(open));
  const Label before = split_label(text.substr(0, open));
  return before.unit.empty() ? Label{before.name, std::string(inside)}
                             : Label{before.name + " " + std::string(inside), before.unit};
}

std::vector<std::string> words_of(std::string_view name) {
  enum class Kind { other, lower, upper, digit };
  std::vector<std::string> words;
  Kind previous = Kind::other;
  for (const char letter : replaced(std::string(name.substr(0, kLongestLabel)), "\u00A0", " ")) {
    const bool lower = (letter >= 'a' && letter <= 'z') || static_cast<unsigned char>(letter) > 127;
    const Kind kind = lower                            ? Kind::lower
                      : letter >= 'A' && letter <= 'Z' ? Kind::upper
                      : letter >= '0' && letter <= '9' ? Kind::digit
                                                       : Kind::other;
    if (kind != Kind::other) {
      if (kind != previous && !(previous == Kind::upper && kind == Kind::lower)) {
        words.emplace_back();
      }
      words.back() += lower_case({&letter, 1});
    }
    previous = kind;
  }
  return words;
}

std::string name_key(std::string_view name) {
  std::string key;
  for (const std::string& word : words_of(name)) {
    key += word;
  }
  return key;
}

bool is_among(std::string_view word, std::string_view words) {
  return std::ranges::count(split(words, ' '), word) > 0;
}

}  // namespace taplobe
