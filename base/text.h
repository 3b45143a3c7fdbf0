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

/// The extension of a file's name, in lower case and with its dot; empty if it has none.
std::string extension_of(const std::string& path);

/// The pieces between separators, empty ones included.
std::vector<std::string_view> split(std::string_view text, char separator);

/// `a`, `a or b`, `a, b or c`, with `last_word` in the place of "or".
std::string word_list(const std::vector<std::string>& words, std::string_view last_word);

/// The candidate that `word` is most likely a mistyping of, if any is close.
std::optional<std::string> nearest_word(std::string_view word,
                                        const std::vector<std::string>& candidates);

/// The index of `word` in `choices`, in any letter case. Throws InputError, naming the choices.
std::size_t choose_word(std::string_view word, const std::vector<std::string>& choices);

/// The bytes in the character that opens `text`; zero if that is not valid UTF-8.
std::size_t utf8_length(std::string_view text);

/// Whether `text` is valid UTF-8 without control characters.
bool is_plain_text(std::string_view text);

/// Users' text for a message: in quotes, cut short if long, control characters replaced.
std::string in_quotes(std::string_view text);

}  // namespace taplobe
