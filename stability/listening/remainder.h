#pragma once

#include <optional>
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

    double severity = 0;
  };
  std::vector<Point> points;

  double narrowness = 0;  ///< Its part of all that remains within a resonance's width of it.

  // Where it is within 10 dB of its loudest:
  bool sidebands = false;
  bool overtones = false;
  bool locked = false;   ///< It lies on a harmonic of the spindle, between two of the teeth's.
  bool voiced = false;   ///< It is one of a stack of overtones that is not the spindle's.
  bool arrives = false;  ///< It was not that loud when the recording began.
  double roughness =
      0;             ///< The median of |ln a(t) - (ln a(t - d) + ln a(t + d)) / 2|, d half a frame.
  double decay = 0;  ///< In nepers, at its median rate.
};

/// Judges what is left when the forced vibration and the machine's own lines are taken out. Chatter
/// is a limit cycle: a family of lines that rivals the forced vibration, is narrow and steady, and
/// does not die away. With odds R = share x narrowness x steadiness x persistence, which are 1 at
/// the border, the severity is R / (1 + R). `uneven` teeth make every harmonic of the spindle their
/// own.
std::vector<Ridge> judge_remainder(const CutLines& cut, const std::vector<bool>& cutting,
                                   bool uneven);

}  // namespace taplobe
