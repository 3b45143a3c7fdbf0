#pragma once

#include <optional>
#include <span>
#include <vector>

#include "stability/listening/cut_lines.h"

namespace taplobe {

/// The levels of the machine running without cutting.
struct IdleLevels {
  double power = 0;
  double tooth_power = 0;
};

/// For each frame, whether the tool is in the work. A cutter shows itself by its tooth harmonics,
/// or by chatter's sidebands. Where there are none, a cut shows itself only by being louder than
/// the quiet part of the recording or than `idle`. Where the level tells nothing, a force known to
/// be `steady` is taken to cut throughout.
std::vector<bool> find_cutting(const CutLines& cut, const std::optional<IdleLevels>& idle,
                               bool steady);

/// Frames `first` to `end`, less the last.
struct FrameRun {
  std::size_t first = 0;
  std::size_t end = 0;

  std::size_t size() const { return end - first; }
  bool holds(std::size_t frame) const { return frame >= first && frame < end; }
};

/// The runs of true flags, joined across gaps of up to `bridge` frames.
std::vector<FrameRun> runs_of(const std::vector<bool>& flags, std::size_t bridge = 0);

/// Each value lowered to the most that is held for `count` frames on end: peaks that are briefer
/// are cut off, and the edges of the others stay where they are.
std::vector<double> held_for(std::span<const double> values, std::size_t count);

}  // namespace taplobe
