#include "fitting/plausibility.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "acquisition/review/plausible_stiffness.h"

namespace taplobe {
namespace {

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

Findings implausible_values(const Model& model) {
  Findings findings;
  for (const Mode& mode : model.modes) {
    if (mode.residual || !is_softest_along_its_line(mode, model)) {
      continue;
    }
    if (const auto finding = implausible_stiffness(mode.stiffness_n_per_m, mode.frequency_hz)) {
      findings.push_back(*finding);
    }
    if (mode.damping_ratio > kMostDamping) {
      findings.push_back(Finding::stop(
          "implausible_damping",
          fmt::format("The mode at {:.4g} Hz has a damping ratio of {:.3g}%, where machines have 1 "
                      "to 10%, so the depths may come out much too deep.",
                      mode.frequency_hz, 100 * mode.damping_ratio),
          fmt::format("If {:.3g}% was meant, write it with its % sign.", mode.damping_ratio)));
    }
  }
  return findings;
}

}  // namespace taplobe
