#include "tests/support/limit_check.h"

#include <algorithm>
#include <cmath>

namespace taplobe::test {

double SimulatedLimit::frequency_error() const {
  return above ? std::abs(above->frequency_hz / exact.limit->chatter_hz - 1) : 0;
}

SimulatedLimit simulate_limit(const MillingSetup& setup) {
  const auto growth = [&](double depth_m) {
    return small_vibration_growth(setup.model, setup.cut, setup.rev_per_s, depth_m);
  };
  SimulatedLimit result{exact_limit(setup.model, setup.cut, setup.rev_per_s)};
  const std::optional<Limit>& limit = result.exact.limit;
  result.below = growth(0.97 * (limit ? limit->depth_m : setup.cut.max_depth_m));
  if (limit) {
    result.above = growth(1.03 * limit->depth_m);
  }
  return result;
}

bool is_line_of(const ExactVerdict& verdict, double frequency_hz) {
  const double spacing_hz = verdict.growth_per_s / std::log(std::abs(verdict.multiplier));
  return std::min(std::abs(std::remainder(frequency_hz - verdict.chatter_hz, spacing_hz)),
                  std::abs(std::remainder(frequency_hz + verdict.chatter_hz, spacing_hz))) <
         0.002 * frequency_hz;
}

std::optional<double> chatter_below(const MillingSetup& setup, double limit_m, int count) {
  for (int step = 1; step <= count; ++step) {
    const double depth_m = 0.998 * limit_m * step / count;
    if (!exact_verdict(setup.model, setup.cut, setup.rev_per_s, depth_m).stable) {
      return depth_m;
    }
  }
  return std::nullopt;
}

}  // namespace taplobe::test
