#pragma once

#include <optional>

#include "fitting/model.h"
#include "stability/cut/cut.h"
#include "stability/cut/limit.h"
#include "tests/support/draw.h"

namespace taplobe::test {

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
