#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "stability/cut/cut.h"

namespace taplobe {

/// A real cut and what it did.
struct TrialCut {
  double rev_per_s = 0;
  double depth_m = 0;
  std::optional<double> radial_depth_m;  ///< Empty: that of the cut it is compared with.
  bool chatter = false;
  std::optional<double> chatter_hz;
  std::string date;  ///< As the user wrote it, or YYYY-MM-DD; may be empty.
  std::string note;

  friend bool operator==(const TrialCut&, const TrialCut&) = default;
};

inline constexpr std::size_t kMaxTrials = 5000;
inline constexpr std::size_t kMaxTrialText = 1000;  ///< Bytes in a date or a note.

/// Throws InputError with the cause and the mend; the caller adds the place.
void require_usable(const TrialCut& trial);

/// `cut` as the trial made it: with the trial's radial depth, where it names one.
Cut cut_of(const TrialCut& trial, Cut cut);

/// Whether the trial was made at the cut's radial depth, to 2%, and so compares with its lobes.
bool belongs_on_chart(const TrialCut& trial, const Cut& cut);

/// For each trial, another at the same speed, and no other radial depth, that says the opposite:
/// chatter in a cut no deeper than a stable one.
std::vector<std::optional<std::size_t>> contradictions(std::span<const TrialCut> trials);

}  // namespace taplobe
