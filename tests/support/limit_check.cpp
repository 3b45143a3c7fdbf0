#include "tests/support/limit_check.h"

#include <algorithm>
#include <cmath>

namespace taplobe::test {
namespace {

double error_of(const ExactLimit& result, const ExactLimit& collocated, const MillingSetup& setup) {
  const double depth_m = std::min(depth_of(result.limit), setup.cut.max_depth_m);
  const double error = depth_m / std::min(depth_of(collocated.limit), setup.cut.max_depth_m) - 1;
  const bool island =
      error < -2e-3 &&
      !exact_verdict(setup.model, setup.cut, setup.rev_per_s, 1.001 * depth_m).stable;
  return island ? 0 : error;
}

}  // namespace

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

std::optional<double> harmonics_error(const MillingSetup& setup) {
  const auto solve = [&](Discretisation discretisation) {
    return exact_limit(setup.model, setup.cut, setup.rev_per_s, {},
                       {.discretisation = discretisation});
  };
  const ExactLimit collocated = solve(Discretisation::collocation);
  if (!collocated.converged) {
    return std::nullopt;
  }
  return error_of(solve(Discretisation::harmonics), collocated, setup);
}

DirectionErrors direction_errors(const MillingSetup& setup, Discretisation discretisation,
                                 int count) {
  const ExactLimit worst = exact_limit(setup.model, setup.cut, setup.rev_per_s, {},
                                       {.every_direction = true, .discretisation = discretisation});
  MillingSetup turned = setup;
  const auto collocated = [&](double feed_angle_rad) {
    turned.cut.feed_angle_rad = feed_angle_rad;
    return exact_limit(turned.model, turned.cut, turned.rev_per_s, {},
                       {.discretisation = Discretisation::collocation});
  };
  const ExactLimit own = collocated(worst.feed_angle_rad);
  DirectionErrors errors{own.converged ? error_of(worst, own, turned) : 0, 0};
  // Only what is shallower need be sought.
  const double worst_m = std::min(depth_of(worst.limit), setup.cut.max_depth_m);
  turned.cut.max_depth_m = worst_m;
  for (int i = 0; i < count; ++i) {
    if (const ExactLimit other = collocated(kTwoPi * i / count); other.converged) {
      errors.over_least = std::max(errors.over_least, worst_m / depth_of(other.limit) - 1);
    }
  }
  return errors;
}

}  // namespace taplobe::test
