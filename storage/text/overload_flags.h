#pragma once

#include <string_view>

namespace taplobe {

/// Whether a heading or a key tells if an overload happened, as `Channel 2 overload` does and
/// `Overload level` or `Reject overloads` does not.
bool names_overload(std::string_view name);

/// Whether a flag's value is a yes, or a count above zero.
bool means_yes(std::string_view value);

/// Whether a setting such as `Overload: yes` or `Status: OVLD` says that one happened.
bool states_overload(std::string_view line);

}  // namespace taplobe
