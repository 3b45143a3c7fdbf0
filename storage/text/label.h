#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace taplobe {

/// A column's heading, or a setting's key, taken apart.
struct Label {
  std::string name;
  std::string unit;        ///< As written; empty where there is none.
  std::string rival_unit;  ///< Another that the file gives for the same column.
};

/// Reads `force (N)`, `force [N]`, `force / N`, `force, N`, `force in N`, `force_N`,
/// `real_m_per_n`, and a unit alone. Brackets that hold no unit stay in the name unless they close
/// the heading.
Label split_label(std::string_view heading);

/// Whether the text is a unit of something that machine tests record.
bool is_unit(std::string_view text);

/// How many of the unit `to` make one `from`; empty unless both measure the same thing.
std::optional<double> unit_ratio(std::string_view from, std::string_view to);

/// The text without the brackets around it, if any.
std::string_view unbracketed(std::string_view text);

/// The words of a name in lower case: `Acc_X1` and `accX 1` give `acc`, `x`, `1`.
std::vector<std::string> words_of(std::string_view name);

/// The words run together, by which names are compared.
std::string name_key(std::string_view name);

/// Whether `word` is one of `words`, which spaces part.
bool is_among(std::string_view word, std::string_view words);

}  // namespace taplobe
