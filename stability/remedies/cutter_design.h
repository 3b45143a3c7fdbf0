#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/finding.h"
#include "base/progress.h"
#include "fitting/model.h"
#include "stability/cut/cut.h"
#include "stability/lobes/lobes.h"

// Cutters whose teeth differ, so that they do not all meet the last tooth's waves in one phase.

namespace taplobe {

/// What a search may change. `none` only judges the cutter that the cut describes.
enum class CutterChange { pitch, helix, either, none };

/// The enumerator's name.
std::string to_string(CutterChange change);

struct CutterOptions {
  /// Empty: `none` if the cut's cutter is uneven already, `either` if it has a helix, else `pitch`.
  std::optional<CutterChange> vary;

  /// No pitch departs from the even one, and so no tooth's chip, by more than this share.
  double most_pitch_change = 0.25;

  double most_helix_difference_rad = 10 * kDegree;
};

struct CutterDesign {
  CutterChange varied = CutterChange::none;  ///< `none`: the cutter that was given.
  MillingCut cut;
  double least_depth_m = 0;  ///< Over the speeds; the cut's maximum where none chatters.
};

struct CutterStudy {
  /// The best of each kind, and the given cutter if it is uneven; deepest first, and never empty.
  /// The best of a kind is the even cutter where no other beats it.
  std::vector<CutterDesign> designs;

  /// Of the even cutter and of the first design. Their `any_speed` is the least limit at these
  /// speeds only.
  LobeChart before;
  LobeChart after;

  /// The first design's least depth over the even cutter's; empty where that one never chatters.
  std::optional<double> gain;

  /// The limits are those of small vibrations. But under uneven teeth the forced vibration changes
  /// the chips too, and can lift a tooth out of the work. So the first design is simulated in full,
  /// at 95% of its least depth and at these speeds.
  std::vector<double> simulated_rev_per_s;
  std::vector<double> unsettled_rev_per_s;  ///< Those of them at which it chatters.

  Findings findings;
};

/// The same cut with even pitch and the mean helix.
MillingCut with_even_cutter(MillingCut cut);

/// Seeks the cutter whose least limit over the speeds is deepest, by the exact method. Throws
/// InputError for a single tooth or options out of range.
CutterStudy study_cutter(const Model& model, const MillingCut& cut,
                         const std::vector<double>& rev_per_s, const CutterOptions& options = {},
                         const Progress& progress = {});

/// How many waves of the last tooth's surface an edge crosses, at most, in a cut this deep:
///   n = f (2 a / D) |tan helix_j - tan helix_(j-1)| / (2 pi speed).
double waves_crossed(const MillingCut& cut, double rev_per_s, double depth_m, double chatter_hz);

/// The share of the regenerative force that such an edge still feels: |sin pi n| / (pi n) (Stone).
double regenerative_share(double waves);

}  // namespace taplobe
