#pragma once

#include <optional>
#include <vector>

#include "base/finding.h"
#include "stability/advice/planned_cut.h"
#include "stability/listening/listen.h"

namespace taplobe {

struct BetterSpeed {
  double rev_per_s = 0;
  double waves = 0;  ///< Of the troubling vibration, from one edge to the next.

  // By the model, if there is one.
  std::optional<Standing> standing;  ///< Of the same depth at this speed.
  double limit_m = 0;
  std::optional<double> amplification;  ///< Of a forced vibration.
};

struct SpeedAdvice {
  std::vector<BetterSpeed> speeds;  ///< The safe ones by nearness, then the others by their limit.
  Findings findings;
};

/// The frequency that makes the verdict `chatter` or `forced`; empty for the other verdicts.
std::optional<double> troubling_hz(const HeardCut& heard);

/// Speeds from the heard frequency alone. Chatter is starved where a whole number of its waves fits
/// between two edges. A forced vibration is damped by the cut where a fifth of a wave more does.
/// They are round numbers within 30% of the present speed.
SpeedAdvice better_speeds(double frequency_hz, Verdict trouble, double rev_per_s, int teeth,
                          const SpeedRange& allowed);

/// Asks how the same depth stands at each speed, and puts the safe ones first. If none is safe, the
/// model's own pockets nearby are tried as well. Speeds that are no better than the plan are
/// dropped.
void weigh_speeds(SpeedAdvice& advice, double frequency_hz, Verdict trouble,
                  const Structure& structure, const Cut& cut, const PlannedCut& plan,
                  const Progress& progress = {});

}  // namespace taplobe
