#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "acquisition/recording.h"
#include "base/finding.h"
#include "stability/listening/cut_lines.h"

// What a recorded cut did, from the recording alone. docs/guide/validate.md gives the reasoning.

namespace taplobe {

/// From the least trouble to the most.
enum class Verdict { idle, stable, forced, chatter };

std::string to_string(Verdict verdict);

inline constexpr int kMaxListenedTeeth = 1000;

struct ListenOptions {
  double rev_per_s = 0;          ///< As commanded.
  int teeth = 1;                 ///< One: a lathe, or a cutter with one tooth.
  bool uneven = false;           ///< The teeth differ in pitch or helix.
  bool slot = false;             ///< The cutter is in the work across its whole diameter.
  std::optional<double> from_s;  ///< From the first sample, as are all the times below.
  std::optional<double> to_s;
  std::optional<std::size_t> channel;  ///< Empty: the one that shows the most trouble.
  const Recording* idle = nullptr;     ///< The same sensor and gain, with the tool in the air.
};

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

/// A line that is there without cutting.
struct IdleLine {
  CutLine line;
  std::optional<double> amplification;  ///< Its amplitude while cutting over that at idle.
  bool trouble = false;                 ///< It is what makes the verdict `forced`.
};

/// Mean squares in one frame.
struct Level {
  double time_s = 0;
  double all = 0;
  double harmonics = 0;
  double other_lines = 0;
};

struct HeardCut {
  Verdict verdict = Verdict::idle;  ///< The worst of the stretches.
  bool conclusive = true;           ///< False: a finding says what else the recording could mean.
  std::size_t channel = 0;
  std::size_t first_sample = 0;  ///< Of the part that was judged.
  std::size_t sample_count = 0;
  std::optional<double> rev_per_s;  ///< Empty where no harmonics of the spindle were heard.
  std::optional<Chatter> chatter;
  std::vector<IdleLine> idle_lines;  ///< The strongest, by frequency.
  std::vector<Stretch> stretches;
  std::vector<Level> levels;
  PowerSpectrum spectrum;      ///< Where the verdict holds.
  std::vector<CutLine> lines;  ///< Of that spectrum.
  Findings findings;
};

/// Throws InputError for a window outside the recording, too few samples, or a dead channel.
HeardCut listen_to_cut(const Recording& recording, const ListenOptions& options,
                       const Progress& progress = {});

/// For a recording known to hold no cutting: the verdict is `idle`, and `options.idle` is not used.
HeardCut listen_to_idle(const Recording& recording, const ListenOptions& options,
                        const Progress& progress = {});

}  // namespace taplobe
