#pragma once

#include <cstdint>
#include <optional>
#include <random>

#include "fitting/model.h"
#include "stability/cut/cut.h"
#include "stability/cut/limit.h"

namespace taplobe::test {

class Draw {
 public:
  explicit Draw(std::uint64_t seed) : random_(seed) {}

  double between(double low, double high) {
    return std::uniform_real_distribution<double>(low, high)(random_);
  }
  double sign() { return between(0, 1) < 0.5 ? -1 : 1; }

 private:
  std::mt19937_64 random_;
};

/// A machine, a cut, and the speeds at which it would be run.
struct Shop {
  Model model;
  Cut cut;
  double slowest_rev_per_s = 0;
  double fastest_rev_per_s = 0;
};

/// A lathe with one or two modes, or an end mill with one or two in each direction.
Shop random_shop(Draw& draw, bool lathe);

std::optional<Limit> true_limit(const Shop& shop, double rev_per_s);

}  // namespace taplobe::test
