#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace taplobe {

/// `text` without ASCII white space at its ends.
std::string_view trimmed(std::string_view text);

/// `text` with A to Z in lower case; other scripts are left alone.
std::string lower_case(std::string_view text);

/// The pieces between separators, empty ones included.
std::vector<std::string_view> split(std::string_view text, char separator);

/// `a`, `a or b`, `a, b or c`, with `last_word` in the place of "or".
std::string word_list(const std::vector<std::string>& words, std::string_view last_word);

/// The candidate that `word` is most likely a mistyping of, if any is close.
std::optional<std::string> nearest_word(std::string_view word,
                                        const std::vector<std::string>& candidates);

/// Users' text for a message: in quotes, cut short if long, control characters replaced.
std::string in_quotes(std::string_view text);

}  // namespace taplobe
