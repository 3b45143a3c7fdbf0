#include "acquisition/review/plausible_stiffness.h"

#include <fmt/core.h>

namespace taplobe {

std::optional<Finding> implausible_stiffness(double stiffness_n_per_m, double frequency_hz) {
  // A thin wall or a micro tool comes down to this.
  constexpr double kSoftestNPerM = 3e4;
  // A heavy bed reaches thousands of N/um, but then rings low: 1000 N/um at 500 Hz is 100 kg.
  const double stiffest_n_per_m = frequency_hz > 500 ? 8e8 : 5e9;
  const bool soft = stiffness_n_per_m < kSoftestNPerM;
  if (!soft && !(stiffness_n_per_m > stiffest_n_per_m)) {
    return std::nullopt;
  }
  return Finding::stop(
      "implausible_stiffness",
      fmt::format("The mode at {:.4g} Hz has a stiffness of {:.2g} N/m, which is implausible: far "
                  "too {} for a tool or a machine.",
                  frequency_hz, stiffness_n_per_m, soft ? "soft" : "stiff"),
      fmt::format("Check the units, as one is probably off by a thousand: {}. Check also that "
                  "acceleration, velocity and displacement were not mixed up.",
                  soft ? "N/mm or N/µm given as N/m, grams as kg, or in a measurement mm as m, kN "
                         "as N or a pickup's V as mV"
                       : "N/m given as N/mm or N/µm, or in a measurement m as mm, N as kN or a "
                         "pickup's mV as V"));
}

}  // namespace taplobe
