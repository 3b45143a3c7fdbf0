#pragma once

#include <optional>
#include <vector>

#include "stability/listening/cutting.h"
#include "stability/listening/heard_cut.h"

namespace taplobe {

/// The machine as it sounds without cutting.
struct IdleSound {
  IdleLevels levels;
  double bin_hz = 0;
  std::vector<CutLine> lines;  ///< Those that last, by frequency.

  /// False where the quiet frames may be those of a stable cut, out of which chatter grows.
  bool surely_idle = true;
};

IdleSound idle_sound(const CutLines& idle, const FrameRun& run);

/// From the tool's way to the work or, failing that, away from it, if the recording has either.
std::optional<IdleSound> sound_in_air(const CutLines& cut, const std::vector<bool>& cutting);

/// Renames as `source` the free lines of the cut that are an idle line or, in milling, its
/// sidebands. A line far louder than any stable cut could make its idle twin stays free.
void mark_sources(CutLines& cut, const IdleSound& idle);

/// The strongest idle lines, with their amplification in the frames that are `judged`. A line is
/// the trouble if the cut raises it by half, and it then rivals the harmonics; a fainter one, if
/// the cut raises it several times.
std::vector<IdleLine> weigh_idle_lines(const CutLines& cut, const IdleSound& idle,
                                       const std::vector<bool>& judged);

}  // namespace taplobe
