#include "fitting/plausibility.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace taplobe {
namespace {

/// A thin wall or a micro tool comes down to this.
constexpr double kSoftestNPerM = 3e4;

/// A heavy bed reaches thousands of N/um, but then rings low: 1000 N/um at 500 Hz is 100 kg.
double stiffest_n_per_m(double frequency_hz) { return frequency_hz > 500 ? 8e8 : 5e9; }

constexpr double kMostDamping = 0.35;

/// A weak mode may be as stiff as it likes, so a direction is judged by its softest one.
bool is_softest_along_its_line(const Mode& mode, const Model& model) {
  return std::ranges::none_of(model.modes, [&](const Mode& other) {
    const double overlap = std::pow(dot(mode.direction, other.direction), 2);
    return &other != &mode && !other.residual && other.body == mode.body &&
           other.stiffness_n_per_m < overlap * mode.stiffness_n_per_m;
  });
}

}  // namespace

std::string to_string(Trust trust) {
  return trust == Trust::good ? "good" : trust == Trust::fair ? "fair" : "poor";
}

Warnings implausible_values(const Model& model) {
  Warnings warnings;
  for (const Mode& mode : model.modes) {
    if (mode.residual || !is_softest_along_its_line(mode, model)) {
      continue;
    }
    const std::string stiffness =
        fmt::format("The mode at {:.4g} Hz has a stiffness of {:.3g} N/m, which is implausible",
                    mode.frequency_hz, mode.stiffness_n_per_m);
    if (mode.stiffness_n_per_m < kSoftestNPerM) {
      warnings.push_back(stiffness +
                         ": far too soft for a tool or a machine. A unit is probably off by a "
                         "thousand or more: N/mm or N/µm given as N/m, grams as kg, or in a "
                         "measurement mm as m, kN as N or a pickup's V as mV.");
    } else if (mode.stiffness_n_per_m > stiffest_n_per_m(mode.frequency_hz)) {
      warnings.push_back(stiffness +
                         ": far too stiff for a tool or a machine, and the depths would come out "
                         "much too deep. A unit is probably off by a thousand: N/m given as N/mm "
                         "or N/µm, or in a measurement m as mm, N as kN or a pickup's mV as V.");
    }
    if (mode.damping_ratio > kMostDamping) {
      warnings.push_back(fmt::format(
          "The mode at {:.4g} Hz has a damping ratio of {:.3g}%, where machines have 1 to 10%, so "
          "the depths may come out much too deep. If {:.3g}% was meant, write it with its % sign.",
          mode.frequency_hz, 100 * mode.damping_ratio, mode.damping_ratio));
    }
  }
  return warnings;
}

}  // namespace taplobe
