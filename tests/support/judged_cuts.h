#pragma once

#include <string>

#include "tests/support/known_cuts.h"

namespace taplobe::test {

/// How the listener does on cuts of known truth, given their teeth and their stated speed alone.
struct VerdictTally {
  int cuts = 0;
  int right = 0;  ///< Whether conclusive or not.
  int missed = 0;
  int false_alarms = 0;
  int inconclusive = 0;
  int misleading = 0;  ///< Wrong, and yet fit to be logged.
  int speeds_off = 0;  ///< By more than 0.5%.

  // Of the chatter that was heard, to 0.5%.
  int chatter_heard = 0;
  int frequencies_right = 0;
  int families_right = 0;  ///< The true frequency is at least among the lines listed.

  std::string errors;  ///< A line for each wrong verdict.

  void judge(const KnownCut& cut);
};

}  // namespace taplobe::test
