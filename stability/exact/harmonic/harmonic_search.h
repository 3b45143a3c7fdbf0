#pragma once

#include <map>
#include <optional>
#include <vector>

#include "base/progress.h"
#include "stability/cut/limit.h"
#include "stability/exact/harmonic/follow.h"
#include "stability/exact/harmonic/screen.h"

namespace taplobe::exact {

/// A depth at which a vibration starts to grow.
struct HarmonicBorder {
  Limit limit;
  double turn_rad = 0;  ///< Of the feed, from the milling's own.
  /// Where slopes were asked for. Their weights are scaled so that the real part of the sum is the
  /// change in ln(depth).
  std::vector<VibrationLine> lines;
  double by_ln_kt = 0;
  double by_ln_kr = 0;
  double multiplier_by_ln_depth = 0;  ///< How fast its multiplier moves.
};

struct HarmonicBorders {
  std::vector<HarmonicBorder>
      borders;  ///< Shallowest first; none where nothing chatters up to the maximum depth.
  /// Some vibration was so like another that the screen could have taken the two for one.
  bool crowded = false;
};

struct HarmonicOptions {
  bool every_direction = false;  ///< Each border is then at its worst direction of feed.
  bool slopes = false;
  double reach = 1;  ///< Borders up to this many times as deep as the first are wanted too.
};

/// The borders of one cut, speed after speed. A screen of coarse determinants shows where they can
/// be, and each suspect is then followed on all the lines that count. The milling needs at least
/// two coordinates.
class HarmonicSearch {
 public:
  HarmonicSearch(const Milling& milling, const RationalCompliance& structure,
                 const HarmonicOptions& options, const Progress& progress)
      : milling_(milling),
        structure_(structure),
        options_(options),
        progress_(progress),
        vibration_(milling, structure) {}

  /// Empty where screen_work() exceeds `most_work`,
  /// or the screen and the borders do not agree. The guess saves time, but does not steer the
  /// answer.
  std::optional<HarmonicBorders> borders(double rev_per_s, double guess_m, double most_work);

 private:
  class Attempt;

  /// For a depth that is a little more, and the same for many.
  Truncation& truncation_for(double depth_m);

  const Milling& milling_;
  const RationalCompliance& structure_;
  HarmonicOptions options_;
  const Progress& progress_;
  Vibration vibration_;
  std::map<int, Truncation> truncations_;
};

}  // namespace taplobe::exact
