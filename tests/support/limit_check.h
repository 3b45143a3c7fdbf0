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

}  // namespace taplobe::test
