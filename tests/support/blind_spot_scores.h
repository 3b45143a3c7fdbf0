#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "stability/advice/advice.h"
#include "tests/support/flawed_taps.h"

namespace taplobe::test {

/// The measurements fitted, with all their findings, as the commands have them.
Structure tapped_structure(const std::vector<Measurement>& measurements);

/// The advice from one random_flawed_test(), against the true machine.
struct BlindSpotScore {
  std::string tool;
  std::vector<std::string> flaws;
  bool reliable = false;  ///< False too where the hits were refused.
  std::string said;       ///< The codes of the stops and cautions, or the refusal.

  double depth_over_limit = 0;  ///< The greatest of any recommended cut, at its own speed.

  /// The best cut's removal rate over the best of the true machine under the same margins.
  double rate_over_best = 0;
};

BlindSpotScore blind_spot_score(std::uint64_t seed, Method method);

}  // namespace taplobe::test
