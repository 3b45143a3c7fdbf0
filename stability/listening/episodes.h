#pragma once

#include <span>
#include <vector>

#include "stability/listening/cut_lines.h"
#include "stability/listening/cutting.h"

namespace taplobe {

/// Why a loud family of lines is, or is not, chatter.
enum class Judgement {
  chatter,
  ringing,     ///< It swells and fades as noise through a resonance does.
  dying_away,  ///< It was set off by the entry.
  brief,
  lone_tone,  ///< Faint, steady and without sidebands, as a fan is.
  runout      ///< It lies on spindle harmonics, and is no stronger than runout makes them.
};

/// A stretch in which one family of lines that do not repeat with the teeth is loud.
struct Episode {
  FrameRun frames;
  Judgement finding = Judgement::brief;
  double onset_s = 0;                ///< From the first sample.
  double share = 0;                  ///< The family's power over that of the harmonics.
  double power = 0;                  ///< The family's, added over the frames.
  bool on_harmonics = false;         ///< The family is made of harmonics of the spindle.
  std::vector<SpectralLine> family;  ///< Never empty; by frequency, with their mean powers.

  const SpectralLine& strongest() const;
};

/// Chatter is a limit cycle: a narrow line, off the harmonics, comparable with them in strength,
/// whose amplitude holds or grows. The fainter the line, the steadier it must be.
std::vector<Episode> find_episodes(const CutLines& cut, std::span<const double> samples,
                                   const std::vector<bool>& cutting);

/// Chatter can fall on spindle harmonics, as runout does: flip chatter of an even number of teeth
/// always, and other chatter when it locks to one nearby. It is told by its strength: some teeth
/// leave the cut, so the lines between the tooth harmonics are as strong as those, far from any
/// resonance too. Or it sets in during the cut.
std::vector<Episode> find_locked_episodes(const CutLines& cut, const std::vector<bool>& cutting);

}  // namespace taplobe
