#pragma once

#include <span>
#include <vector>

#include "acquisition/frf.h"

namespace taplobe {

/// The one of `frfs` that measures the same as `frf` closest to the tip; or `frf`, if none is
/// closer than that.
const Frf& lowest_tap_of(const Frf& frf, std::span<const Frf> frfs);

/// Whether no other of `frfs` measures the same closer to the tip.
bool is_lowest_tap(const Frf& frf, std::span<const Frf> frfs);

/// Those that is_lowest_tap().
std::vector<Frf> lowest_taps(std::span<const Frf> frfs);

}  // namespace taplobe
