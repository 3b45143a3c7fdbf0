#pragma once

#include <optional>

#include "stability/exact/exact.h"
#include "stability/simulation/simulate.h"
#include "tests/support/milling_setups.h"

namespace taplobe::test {

/// An exact limit beside the simulation 3% below and above it.
struct SimulatedLimit {
  ExactLimit exact;
  Growth below;                 ///< Below the cut's maximum depth, where there is no limit.
  std::optional<Growth> above;  ///< Empty where there is no limit.

  double frequency_error() const;  ///< Of the simulation's over the limit's, less one, unsigned.
};

SimulatedLimit simulate_limit(const MillingSetup& setup);

/// Whether a frequency is, to 0.2%, one of the lines of the verdict's multiplier. Where two of them
/// are about equally strong, a spectrum may pick either.
bool is_line_of(const ExactVerdict& verdict, double frequency_hz);

/// The shallowest of `count` even steps up to 99.8% of `limit_m` at which a multiplier lies outside
/// the unit circle.
std::optional<double> chatter_below(const MillingSetup& setup, double limit_m, int count);

/// Under an alternating helix each slice has a delay of its own. With many steps or many slices as
/// well, one set-up takes minutes to simulate or to collocate.
inline bool is_quick_to_check(CutterFamily family, Hardship hardship) {
  return family != CutterFamily::alternating_helix || hardship == Hardship::none ||
         hardship == Hardship::fast || hardship == Hardship::twins ||
         hardship == Hardship::one_line;
}

/// By what share the limit by harmonics is deeper than that by collocation; empty where collocation
/// gives only a bound. An island that the multipliers confirm, and that collocation stepped over,
/// is no error.
std::optional<double> harmonics_error(const MillingSetup& setup);

/// By what share the least limit over all directions is deeper than collocation's.
struct DirectionErrors {
  double in_own_direction = 0;
  double over_least = 0;  ///< Of `count` directions all the way round.
};
DirectionErrors direction_errors(const MillingSetup& setup, Discretisation discretisation,
                                 int count);

}  // namespace taplobe::test
