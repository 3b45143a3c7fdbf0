#include "acquisition/review/repeats.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "acquisition/review/usable_band.h"
#include "base/error.h"

namespace taplobe {
namespace {

bool same_lines(const Frf& a, const Frf& b) {
  const auto close = [](double x, double y) { return std::abs(x - y) <= 1e-5 * x; };
  return std::ranges::equal(a.frequency_hz, b.frequency_hz, close);
}

/// The power of the repeats' differences beyond their noise, and that of their values.
struct Difference {
  double unexplained = 0;
  double power = 0;
};

/// Each line from the repeats whose band reaches up to it, or from all where none does: past an
/// analyser's span, lines are wrong without being noisy. Repeats count alike
/// unless their noise is over 5% of the line, so that a smaller one is not taken for the surer. The
/// variance is the repeats' own, or what their differences show if that is more.
Frf mean_of(const std::vector<Frf>& repeats, Difference& difference) {
  constexpr double kRepeatability = 0.05;
  Frf mean = repeats.front();
  for (const Frf& frf : repeats) {
    mean.band = {std::min(mean.band.low_hz, frf.band.low_hz),
                 std::max(mean.band.high_hz, frf.band.high_hz)};
    if (frf.coherence.empty()) {
      mean.coherence.clear();
    }
  }
  for (std::size_t k = 0; k < mean.compliance.size() && repeats.size() > 1; ++k) {
    const auto holds = [k](const Frf& frf) { return frf.frequency_hz[k] <= frf.band.high_hz; };
    const bool held = std::ranges::any_of(repeats, holds);
    std::vector<const Frf*> used;
    double size = 0;
    for (const Frf& frf : repeats) {
      if (!held || holds(frf)) {
        used.push_back(&frf);
        size = std::max(size, std::abs(frf.compliance[k]) - 3 * std::sqrt(line_scatter(frf, k)));
      }
    }
    const auto weight_of = [&](const Frf* frf) {
      return 1 / (line_scatter(*frf, k) + std::pow(kRepeatability * size, 2) + 1e-100);
    };
    double weights = 0;
    Complex value;
    for (const Frf* frf : used) {
      weights += weight_of(frf);
      value += weight_of(frf) * frf->compliance[k];
    }
    value /= weights;
    const auto others = static_cast<double>(used.size() - 1);
    double own = 0;
    double spread = 0;
    double coherence = 0;
    double shared = 0;
    for (const Frf* frf : used) {
      const double share = weight_of(frf) / weights;
      own += share * share * line_scatter(*frf, k);
      spread += others > 0 ? share * std::norm(frf->compliance[k] - value) / others : 0;
      shared += share * shared_lines_at(*frf, k);
      coherence += mean.coherence.empty() ? 0 : share * frf->coherence[k];
    }
    mean.compliance[k] = value;
    mean.shared_lines.resize(mean.compliance.size());
    mean.shared_lines[k] = std::max(1.0, shared);
    mean.variance[k] = std::max(own, spread) * mean.correlated_lines;
    if (!mean.coherence.empty()) {
      mean.coherence[k] = coherence;
    }
    const auto is_sure = [k](const Frf* frf) { return frf->band.contains(frf->frequency_hz[k]); };
    if (others > 0 && std::ranges::all_of(used, is_sure)) {
      difference.unexplained += (spread - own) * (others + 1);
      difference.power += std::norm(value);
    }
  }
  return mean;
}

/// Adds what the lines of `coarse` and the nearest of `fine` show, where both bands hold them.
void compare_lines(const Frf& coarse, const Frf& fine, Difference& difference) {
  const std::vector<double>& f = fine.frequency_hz;
  const LineRange range = band_lines(coarse);
  for (std::size_t k = range.first; k < range.end; ++k) {
    const double hz = coarse.frequency_hz[k];
    if (!fine.band.contains(hz)) {
      continue;
    }
    const auto i = std::max<std::size_t>(1, std::ranges::lower_bound(f, hz) - f.begin());
    const double t = (hz - f[i - 1]) / (f[i] - f[i - 1]);
    const Complex other = (1 - t) * fine.compliance[i - 1] + t * fine.compliance[i];
    difference.unexplained += (std::norm(coarse.compliance[k] - other) - line_scatter(coarse, k) -
                               line_scatter(fine, i)) /
                              2;
    difference.power += std::norm(coarse.compliance[k] + other) / 4;
  }
}

/// How much the lines near `hz` leave unknown for each Hz, so that fine and coarse ones compare.
double error_density(const Frf& frf, double hz) {
  const std::vector<double>& f = frf.frequency_hz;
  const auto k =
      std::clamp<std::size_t>(std::ranges::lower_bound(f, hz) - f.begin(), 1, f.size() - 1);
  return frf.variance[k] * shared_lines_at(frf, k) * (f[k] - f[k - 1]);
}

/// Up to where `low` is the surer, taken over the octaves of the bands' overlap.
double seam_between(const Frf& low, const Frf& high) {
  constexpr double kStep = 1.01;
  const double first_hz = std::min(high.band.low_hz, low.band.high_hz);
  double seam_hz = first_hz;
  double gain = 0;
  double best = 0;
  for (int i = 1; first_hz * std::pow(kStep, i) <= low.band.high_hz; ++i) {
    const double hz = first_hz * std::pow(kStep, i);
    gain += std::log(error_density(high, hz) / error_density(low, hz));
    if (gain > best) {
      best = gain;
      seam_hz = hz;
    }
  }
  return seam_hz;
}

/// `high` is the one whose band ends higher.
Frf joined(const Frf& low, const Frf& high, Difference& difference) {
  const auto step_hz = [](const Frf& frf) {
    return frf.frequency_hz.back() / static_cast<double>(frf.frequency_hz.size());
  };
  const bool low_is_finer = step_hz(low) < step_hz(high);
  compare_lines(low_is_finer ? high : low, low_is_finer ? low : high, difference);
  const double seam_hz = seam_between(low, high);
  Frf both = high;
  both.frequency_hz = both.coherence = both.variance = both.shared_lines = {};
  both.compliance.clear();
  both.band.low_hz = std::min(low.band.low_hz, high.band.low_hz);
  both.gain_sigma = std::max(low.gain_sigma, high.gain_sigma);
  const Frf& below_seam = low.band.low_hz <= high.band.low_hz ? low : high;
  for (std::size_t side = 0; side < 2; ++side) {
    const Frf& frf = side == 0 ? below_seam : high;
    for (std::size_t k = 0; k < frf.frequency_hz.size(); ++k) {
      if ((frf.frequency_hz[k] < seam_hz) == (side == 0)) {
        both.frequency_hz.push_back(frf.frequency_hz[k]);
        both.compliance.push_back(frf.compliance[k]);
        both.variance.push_back(frf.variance[k]);
        both.shared_lines.push_back(shared_lines_at(frf, k));
        if (!low.coherence.empty() && !high.coherence.empty()) {
          both.coherence.push_back(frf.coherence[k]);
        }
      }
    }
  }
  return both;
}

/// The band of `b` ends higher.
void require_mergeable(const Frf& a, const Frf& b) {
  // Below its band an FRF is only noisy, but above it may be wrong.
  const bool meet = 2 * b.frequency_hz[0] - b.frequency_hz[1] <= 1.01 * a.band.high_hz;
  if (a.window_decay_per_s != b.window_decay_per_s || a.pickup_mass_kg != b.pickup_mass_kg ||
      !meet) {
    throw InputError(fmt::format(
        "{} and {} are both taken as {}, but {}, so they cannot be averaged. Give one of them, or "
        "name their axes, as in x=FILE y=FILE.",
        a.name, b.name, to_string(a.axes),
        meet ? "their windows or their pickups' masses differ"
             : "neither has lines between their bands"));
  }
}

}  // namespace

Frf merged_repeats(std::vector<Frf> repeats, Findings& findings) {
  constexpr double kMostDifference = 0.15;
  if (repeats.size() == 1) {
    return std::move(repeats.front());
  }
  const std::string name = fmt::format("{} and {} more", repeats.front().name, repeats.size() - 1);
  const bool two_points = std::ranges::any_of(repeats, &Frf::two_points);
  // The heaviest is the least sure, and an unknown one less still.
  const std::optional<double> mass_kg = std::ranges::max_element(repeats, {}, [](const Frf& frf) {
                                          return std::pair(!frf.stated_mass_kg, frf.stated_mass_kg);
                                        })->stated_mass_kg;
  std::ranges::stable_sort(repeats, {}, [](const Frf& frf) { return frf.band.high_hz; });
  for (std::size_t i = 1; i < repeats.size(); ++i) {
    require_mergeable(repeats[i - 1], repeats[i]);
  }
  Difference difference;
  std::optional<Frf> whole;
  while (!repeats.empty()) {
    const Frf first = repeats.front();
    const auto rest = std::ranges::stable_partition(
        repeats, [&](const Frf& frf) { return same_lines(first, frf); });
    const Frf mean = mean_of({repeats.begin(), rest.begin()}, difference);
    repeats.erase(repeats.begin(), rest.begin());
    if (!whole) {
      whole = mean;
    } else {
      whole = whole->band.high_hz <= mean.band.high_hz ? joined(*whole, mean, difference)
                                                       : joined(mean, *whole, difference);
    }
  }
  whole->name = name;
  whole->stated_mass_kg = mass_kg;
  whole->two_points = two_points;
  if (difference.unexplained > kMostDifference * kMostDifference * difference.power) {
    const double share = std::sqrt(difference.unexplained / difference.power);
    findings.push_back(
        Finding::doubt(share, "repeats_differ",
                       fmt::format("these were averaged as repeats of the same direction ({}), yet "
                                   "they differ by {:.0f}%.",
                                   to_string(whole->axes), 100 * share),
                       "If they are different directions, name the direction of each.")
            .about(name));
  }
  require_lines(*whole);
  return *std::move(whole);
}

}  // namespace taplobe
