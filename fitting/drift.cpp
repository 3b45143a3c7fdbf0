#include "fitting/drift.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "fitting/resonances.h"

namespace taplobe {
namespace {

// Allowances for the scatter of repeated set-ups, which no single fit can know.
constexpr double kFrequencyAllowance = 0.005;
constexpr double kDampingAllowance = 0.15;
constexpr double kStiffnessAllowance = 0.10;

constexpr double kWidestShift = 0.25;  ///< Of ln(frequency), for all modes together.
constexpr double kNoMatch = 4;         ///< The distance beyond which two modes are different ones.

Change change(const Mode& earlier, const Mode& later, double Mode::*value, double ModeSigma::*sigma,
              double allowance) {
  const auto relative = [&](const Mode& mode) {
    return mode.sigma ? (*mode.sigma).*sigma / mode.*value : 0;
  };
  const double quotient = later.*value / earlier.*value;
  const double ln_sigma = std::hypot(relative(earlier), relative(later));
  return {quotient - 1, ln_sigma > 0 ? std::optional(quotient * ln_sigma) : std::nullopt,
          std::abs(std::log(quotient)) > std::max(3 * ln_sigma, allowance)};
}

/// In units of how far a mode usually moves between tests.
double distance(const Mode& earlier, const Mode& later, double shift) {
  constexpr double kUsualFrequency = 0.03;
  constexpr double kUsualStiffness = 0.5;
  constexpr double kUsualAngleRad = 12 * kDegree;
  if (earlier.body != later.body) {
    return kNoMatch;
  }
  const double cosine = std::min(1.0, std::abs(dot(earlier.direction, later.direction)));
  return std::min(
      kNoMatch,
      std::hypot((std::log(later.frequency_hz / earlier.frequency_hz) - shift) / kUsualFrequency,
                 std::log(later.stiffness_n_per_m / earlier.stiffness_n_per_m) / kUsualStiffness,
                 std::acos(cosine) / kUsualAngleRad));
}

struct Matching {
  std::vector<std::optional<std::size_t>> earlier_of_later;
  double cost = 0;
};

/// The closest pairs first.
Matching match(const std::vector<Mode>& earlier, const std::vector<Mode>& later, double shift) {
  std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
  for (std::size_t i = 0; i < earlier.size(); ++i) {
    for (std::size_t j = 0; j < later.size(); ++j) {
      if (const double apart = distance(earlier[i], later[j], shift); apart < kNoMatch) {
        pairs.emplace_back(apart, i, j);
      }
    }
  }
  std::ranges::sort(pairs);
  // A shift has a price, so that none is taken where the modes agree without it.
  Matching matching{std::vector<std::optional<std::size_t>>(later.size()),
                    0.5 * kNoMatch * std::abs(shift) / kWidestShift};
  std::vector<bool> taken(earlier.size());
  for (const auto& [apart, i, j] : pairs) {
    if (!taken[i] && !matching.earlier_of_later[j]) {
      taken[i] = true;
      matching.earlier_of_later[j] = i;
      matching.cost += apart - kNoMatch;
    }
  }
  return matching;
}

Matching best_match(const std::vector<Mode>& earlier, const std::vector<Mode>& later) {
  constexpr int kSteps = 50;
  Matching best = match(earlier, later, 0);
  for (int step = -kSteps; step <= kSteps; ++step) {
    if (Matching other = match(earlier, later, kWidestShift * step / kSteps);
        other.cost < best.cost) {
      best = std::move(other);
    }
  }
  return best;
}

}  // namespace

ModeDrift drift(const Mode& earlier, const Mode& later) {
  // A tap at another height finds another stiffness on the same machine.
  const double stiffness_allowance = earlier.heights == later.heights
                                         ? kStiffnessAllowance
                                         : std::numeric_limits<double>::infinity();
  // A pickup's mass that was taken out of one test only shifts the frequency.
  const double loading = earlier.pickup_mass_kg.has_value() == later.pickup_mass_kg.has_value()
                             ? 0
                             : earlier.pickup_mass_kg.value_or(later.pickup_mass_kg.value_or(0)) /
                                   (2 * std::min(earlier.mass_kg(), later.mass_kg()));
  return {change(earlier, later, &Mode::frequency_hz, &ModeSigma::frequency_hz,
                 kFrequencyAllowance + loading),
          change(earlier, later, &Mode::damping_ratio, &ModeSigma::damping_ratio,
                 kDampingAllowance + loading),
          change(earlier, later, &Mode::stiffness_n_per_m, &ModeSigma::stiffness_n_per_m,
                 stiffness_allowance)};
}

std::vector<ModeTrack> track_modes(std::span<const Model> history) {
  std::vector<ModeTrack> tracks;
  std::vector<Mode> last_seen;
  for (std::size_t visit = 0; visit < history.size(); ++visit) {
    std::vector<Mode> modes;
    for (Resonance& resonance : named_resonances(history[visit])) {
      modes.push_back(std::move(resonance.peak));
    }
    const Matching matching = best_match(last_seen, modes);
    for (std::size_t i = 0; i < modes.size(); ++i) {
      const std::size_t track = matching.earlier_of_later[i].value_or(tracks.size());
      if (track == tracks.size()) {
        tracks.emplace_back(history.size());
        last_seen.emplace_back();
      }
      tracks[track][visit] = last_seen[track] = modes[i];
    }
  }
  return tracks;
}

}  // namespace taplobe
