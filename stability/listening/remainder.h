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
  bool locked = false;    ///< It lies on a harmonic of the spindle, between two of the teeth's.
  bool voiced = false;    ///< It is one of a stack of overtones that is not the spindle's.
  bool with_cut = false;  ///< It sets in or stops, which the machine's own tones do not.

  /// (A^2 F / 3)^(1/3), where A and F are the median bends, |x(t) - (x(t - d) + x(t + d)) / 2| with
  /// d half a frame, of its log amplitude and of its frequency in bins. Noise that rings a
  /// resonance shakes both; beating shakes the first alone, and a changing cut the second.
  double roughness = 0;
  double decay = 0;  ///< In nepers, at its median rate.
};

/// Judges what is left when the forced vibration and the machine's own lines are taken out. Chatter
/// is a limit cycle: a family of lines that rivals the forced vibration, is narrow and steady, and
/// does not die away. With odds R = share x narrowness^3 x steadiness x persistence, which are 1 at
/// the border, the severity is R / (1 + R). A family with sidebands that outweighs the forced
/// vibration is chatter however unsteady: its odds are at least the square of that ratio. `uneven`
/// teeth make every harmonic of the spindle their own.
std::vector<Ridge> judge_remainder(const CutLines& cut, const Signals& signals,
                                   const std::vector<bool>& cutting, bool uneven);

}  // namespace taplobe
