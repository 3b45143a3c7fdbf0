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
  std::optional<LimitEstimate> limit;
  std::optional<double> amplification;  ///< Of a forced vibration.
};

struct SpeedAdvice {
  std::vector<BetterSpeed> speeds;  ///< The nearest to the present speed first.
  Findings findings;
};

/// The frequency that makes the verdict `chatter` or `forced`; empty for the other verdicts.
std::optional<double> troubling_hz(const HeardCut& heard);

/// Speeds from the heard frequency alone. Chatter is starved where a whole number of its waves fits
/// between two edges. A forced vibration is damped by the cut where a fifth of a wave more does.
SpeedAdvice better_speeds(double frequency_hz, Verdict trouble, double rev_per_s, int teeth,
                          const SpeedRange& allowed);

/// Adds the model's view of each speed, and drops those that it finds no better than the plan,
/// unless that would leave none.
void weigh_speeds(SpeedAdvice& advice, double frequency_hz, Verdict trouble,
                  const Structure& structure, const Cut& cut, const PlannedCut& plan,
                  const Progress& progress = {});

}  // namespace taplobe
