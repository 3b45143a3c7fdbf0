#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "stability/advice/planned_cut.h"
#include "stability/listening/listen.h"

namespace taplobe {

/// A real cut against the model's prediction for it.
struct CutComparison {
  CutCheck predicted;   ///< At the speed that was heard.
  bool agrees = false;  ///< On whether it chatters.

  /// The line of the heard family that is nearest the predicted frequency, and (that - predicted)
  /// / predicted. Empty unless chatter was heard and the model has a limit at this speed.
  std::optional<double> compared_hz;
  std::optional<double> frequency_error;

  std::optional<std::size_t> mode;  ///< The one that can have made the chatter, if any.

  /// The model's 90% band allows the verdict, and the frequency is as near as its own doubt and a
  /// limit cycle's drift allow.
  bool within_uncertainty = false;

  std::vector<std::string> tap_next;  ///< Sentences, where no mode explains the chatter.
};

/// `plan` holds the commanded speed.
CutComparison compare_with_model(const HeardCut& heard, const Structure& structure, const Cut& cut,
                                 const PlannedCut& plan, const Progress& progress = {});

/// How strongly a cut of unit depth feels one mode at a frequency, in 1/m: |v' K v G| in turning,
/// and |K v| |G| in milling, where a force across the mode drives its neighbours.
double mode_gain(const Mode& mode, const Cut& cut, double frequency_hz);

}  // namespace taplobe
