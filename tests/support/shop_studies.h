#pragma once

#include <cstdint>
#include <optional>
#include <string>

// One case of each seeded study of real cuts. The studies run many, the tests a few.

namespace taplobe::test {

struct JudgedCut {
  std::string story;  ///< The cut, and what was heard.
  bool chatters = false;
  bool verdict_right = false;
  bool speed_right = true;  ///< To 0.2%, if one was heard.

  /// Of chatter that was heard, against the strongest line of the true motion, to 0.5%.
  std::optional<bool> frequency_right;
  bool family_right = false;  ///< The true frequency is at least among the lines listed.
};

/// Records and judges a cut 10 to 60% below or above its exact limit, with noise, hum, runout,
/// speed error and echo. Empty for a shop that never chatters, or where an island or the runout
/// moves the limit past that depth.
std::optional<JudgedCut> judge_random_cut(std::uint64_t seed);

struct TaughtShop {
  std::string story;

  // Believed over true limit, less 1, at the speed that is recommended in the end.
  double error_before = 0;
  double error_after = 0;

  bool band_holds_truth = false;
  bool recommendation_stable = false;
};

/// Starts from coefficients 30% wrong and modes 2% off, and simulates each cut that is proposed.
TaughtShop teach_random_shop(std::uint64_t seed, int cuts);

}  // namespace taplobe::test
