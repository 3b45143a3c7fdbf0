#pragma once

#include <cstdint>
#include <string>

// One case of the seeded study of learning from cuts. The study runs many, the tests a few.

namespace taplobe::test {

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
