#pragma once

#include <span>
#include <vector>

#include "stability/listening/cutting.h"
#include "stability/listening/listen.h"

namespace taplobe {

/// The machine as it sounds without cutting.
struct IdleSound {
  IdleLevels levels;
  double bin_hz = 0;
  std::vector<CutLine> lines;  ///< Those that last, by frequency.
};

/// From the first `count` frames of `idle`.
IdleSound idle_sound(const CutLines& idle, std::size_t count);

/// Renames as `source` the free lines of the cut that are an idle line or, in milling, its
/// sidebands. A line far louder than any stable cut could make its idle twin stays free.
void mark_sources(CutLines& cut, const IdleSound& idle);

/// The strongest idle lines, with their amplification in the frames that are `judged`. A line is
/// the trouble if the cut raises it by half, and it then rivals the harmonics; a fainter one, if
/// the cut raises it several times.
std::vector<IdleLine> weigh_idle_lines(const CutLines& cut, const IdleSound& idle,
                                       const std::vector<bool>& judged);

}  // namespace taplobe
