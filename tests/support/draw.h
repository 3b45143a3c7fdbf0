#pragma once

#include <cmath>
#include <cstdint>
#include <random>

namespace taplobe::test {

/// Seeded random numbers that are the same with every standard library: the standard fixes the
/// engine's output, but not that of its distributions.
class Draw {
 public:
  explicit Draw(std::uint64_t seed) : engine_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * std::ldexp(static_cast<double>(engine_()), -64);
  }
  double log_between(double low, double high) { return low * std::pow(high / low, between(0, 1)); }
  int whole(int low, int high) { return static_cast<int>(std::floor(between(low, high + 1))); }
  bool chance(double probability) { return between(0, 1) < probability; }
  double sign() { return chance(0.5) ? -1 : 1; }

 private:
  std::mt19937_64 engine_;
};

}  // namespace taplobe::test
