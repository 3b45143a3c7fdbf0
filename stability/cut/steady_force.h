#pragma once

namespace taplobe {

/// Whether the forces of so many like teeth add up to a steady one in a slot: with an even number,
/// four or more, their parts in 2 phi cancel.
inline bool can_cut_steadily(int teeth) { return teeth >= 4 && teeth % 2 == 0; }

}  // namespace taplobe
