#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "stability/listening/cut_lines.h"

namespace taplobe {

/// One line that does not repeat with the teeth, followed from frame to frame.
struct Ridge {
  struct Point {
    std::size_t frame = 0;
    CutLine line;

    /// The line and its sidebands, at f + m ft and m ft - f for a tooth-passing frequency ft. Each
    /// has its place in the family, which is the same in every frame: 2 m, and 1 more for a mirror.
    std::vector<std::pair<int, SpectralLine>> family;

    /// The family's power over that of the forced vibration, to which a part of all the rest is
    /// added. Both are taken as they usually are in that pass.
    double share = 0;

    bool holds(const SpectralLine& other) const {
      return std::ranges::any_of(family, [&](const auto& member) {
        return member.second.frequency_hz == other.frequency_hz;
      });
    }
  };
  std::vector<Point> points;
};

/// What is left when the tooth harmonics and the machine's own lines are taken out.
std::vector<Ridge> follow_ridges(const CutLines& cut);

}  // namespace taplobe
