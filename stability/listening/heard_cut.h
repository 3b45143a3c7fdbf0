#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "base/finding.h"
#include "stability/listening/cut_lines.h"

namespace taplobe {

/// From the least trouble to the most.
enum class Verdict { idle, stable, forced, chatter };

std::string to_string(Verdict verdict);

// All times are counted from the recording's first sample.

struct Stretch {
  double from_s = 0;
  double to_s = 0;
  Verdict verdict = Verdict::idle;
};

struct Chatter {
  double frequency_hz = 0;  ///< The family's strongest line; as displacement, if that can be told.
  double onset_s = 0;
  std::vector<SpectralLine> family;  ///< Lines a tooth-passing frequency apart, by frequency.
  bool flip = false;                 ///< They lie midway between the tooth harmonics.
};

/// Chatter that is over in a moment, as in a corner, in a cut that is otherwise free of it.
struct Squeal {
  double from_s = 0;
  double to_s = 0;
  double frequency_hz = 0;
};

/// A line that is there without cutting.
struct IdleLine {
  CutLine line;
  std::optional<double> amplification;  ///< Its amplitude while cutting over that at idle.
  bool trouble = false;                 ///< It is what makes the verdict `forced`.
};

/// One frame: its mean squares, and its severity.
struct Level {
  double time_s = 0;
  double all = 0;
  double harmonics = 0;
  double other_lines = 0;
  double severity = 0;
};

/// A shorter recording cannot show what repeats with the spindle.
inline constexpr double kFewestRevolutions = 10;

/// Why a verdict is not conclusive.
enum class Doubt {
  too_short,
  near_border,
  like_runout,       ///< The chatter lies on harmonics of the spindle.
  like_machine,      ///< It is one pure tone, there from the start.
  like_idle,         ///< The teeth are heard in a line or two, and not at their own frequency.
  irregular,         ///< A vibration rivals that of the teeth, but is too unsteady to be told from
                     ///< ringing.
  speed_ill_founded  ///< It is chatter at the stated speed and stable at another, on few lines.
};

struct HeardCut {
  Verdict verdict = Verdict::idle;  ///< The worst of the stretches.
  std::optional<Doubt> doubt;

  /// From 0 to 1, with the border at one half: the highest that lasts more than a moment.
  double severity = 0;

  /// The frequency of the line that has that severity, if there is any.
  std::optional<double> suspect_hz;

  std::size_t channel = 0;       ///< Of those that were heard together, the one that shows most.
  std::size_t first_sample = 0;  ///< Of the part that was judged.
  std::size_t sample_count = 0;
  std::optional<double> rev_per_s;  ///< Empty where no harmonics of the spindle were heard.
  bool speed_changed = false;       ///< During the cut, by more than a sag.
  bool aliased = false;             ///< Harmonics were heard that lie above half the rate.
  bool cutting_assumed = false;     ///< A steady force, and no quiet part to compare with.
  std::optional<Chatter> chatter;
  std::vector<Squeal> squeals;
  std::vector<IdleLine> idle_lines;  ///< The strongest, by frequency.
  std::vector<Stretch> stretches;
  std::vector<Level> levels;
  PowerSpectrum spectrum;      ///< Where the verdict holds.
  std::vector<CutLine> lines;  ///< Of that spectrum.
  Findings findings;

  bool conclusive() const { return !doubt; }
};

}  // namespace taplobe
