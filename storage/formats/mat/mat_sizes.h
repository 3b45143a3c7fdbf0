#pragma once

#include <string>
#include <string_view>

namespace taplobe {

inline constexpr int kMaxMatDepth = 16;  ///< Of structs and cells.

/// Level 4 has no signature, but opens with five small integers and a name.
bool is_level4_mat(std::string_view bytes);

/// Throws InputError where a file of level 4 or 5 declares more than it holds, unpacks past the
/// limit or nests too deep. matio believes the sizes that it reads, and allocates them.
void check_mat_sizes(std::string_view bytes, const std::string& name);

}  // namespace taplobe
