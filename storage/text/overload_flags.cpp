#include "storage/text/overload_flags.h"

#include <algorithm>

#include "base/text.h"
#include "base/units.h"
#include "storage/text/label.h"

namespace taplobe {

bool names_overload(std::string_view name) {
  std::string key;
  for (const std::string& word : words_of(name)) {
    const bool says_where =
        word.size() == 1 || parse_number(word) ||
        is_among(word,
                 "ch chan channel kanal ai input ref reference resp response signal force hammer "
                 "acc accel acceleration adc ni is was status state flag detected occurred count");
    key += says_where ? "" : word;
  }
  return is_among(key,
                  "overload overloads overloaded overrange clip clipped clipping ovl ovld "
                  "Übersteuerung übersteuerung übersteuert Übersteuert");
}

bool means_yes(std::string_view value) {
  const std::string word = lower_case(trimmed(value));
  return parse_number(word) > 0 || is_among(word, "true yes y x ja wahr") || names_overload(word);
}

bool states_overload(std::string_view line) {
  std::string cells(line.substr(0, line.find_last_not_of(" \t,;") + 1));
  std::erase(cells, '"');
  std::ranges::replace_if(
      cells, [](char c) { return std::string_view(":=,;|").find(c) != std::string::npos; }, '\t');
  const std::vector<std::string_view> parts = split(cells, '\t');
  if (parts.size() < 2) {
    return false;
  }
  return names_overload(parts[0])
             ? std::any_of(parts.begin() + 1, parts.end(), means_yes)
             : name_key(parts[0]).ends_with("status") && names_overload(parts[1]);
}

}  // namespace taplobe
