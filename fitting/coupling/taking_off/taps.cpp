#include "fitting/coupling/taking_off/taps.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "acquisition/review/usable_band.h"
#include "fitting/shapes/roving.h"

namespace taplobe::coupling {
namespace {

/// Closer than this, the error of a hand-held blow's height swamps the slope.
constexpr double kLeastSpacingM = 0.01;

Frf with_pickup_on(Frf frf) {
  if (frf.variance.empty()) {
    estimate_variance(frf);
  }
  return with_pickup_back(std::move(frf));
}

void require_on_assembly(const Frf& frf, const Assembly& assembly) {
  const double height_m = std::max(frf.heights.pickup_m, frf.heights.blow_m);
  if (height_m > assembly.length_m() + 1e-9) {
    throw InputError(fmt::format(
        "{} was measured {:g} mm above the tip, but {} is only {:g} mm long. Check the height, or "
        "describe the assembly at least that far up.",
        frf.name, 1e3 * height_m, assembly.name, 1e3 * assembly.length_m()));
  }
}

}  // namespace

std::vector<std::vector<Frf>> taps_by_direction(std::span<const Frf> frfs, const Assembly& assembly,
                                                Findings& findings) {
  constexpr double kSquare = 0.02;
  std::vector<std::vector<Frf>> groups;
  for (const Frf& frf : frfs) {
    const Direction& along = frf.axes.force;
    const auto direction_of = [](const std::vector<Frf>& group) { return group[0].axes.force; };
    const auto group = std::ranges::find_if(
        groups, [&](const Direction& known) { return parallel(known, along); }, direction_of);
    const bool square = std::ranges::all_of(
        groups, [&](const Direction& known) { return std::abs(dot(known, along)) < kSquare; },
        direction_of);
    if (frf.body != Body::tool || !frf.axes.is_driving_point() || std::abs(along.z) > kSquare ||
        (group == groups.end() && !square)) {
      findings.push_back(Finding::note("tap_passed_over",
                                       "it is passed over. Only taps on the tool are used, along "
                                       "two directions at right angles across the spindle.")
                             .about(frf.name));
      continue;
    }
    require_on_assembly(frf, assembly);
    (group != groups.end() ? *group : groups.emplace_back()).push_back(with_pickup_on(frf));
  }
  if (groups.empty()) {
    throw InputError("No source is a tap on the tool across the spindle. Tap along x and along y.");
  }
  std::ranges::stable_sort(groups, std::greater(), [](const std::vector<Frf>& group) {
    return std::abs(group[0].axes.force.x);
  });
  return groups;
}

std::optional<OtherPoints> other_points(const TapHeights& first, const TapHeights& second) {
  for (const TapHeights& one : {first, TapHeights{first.blow_m, first.pickup_m}}) {
    if (one.pickup_m == second.pickup_m || one.pickup_m == second.blow_m) {
      return OtherPoints{one.blow_m,
                         one.pickup_m == second.pickup_m ? second.blow_m : second.pickup_m};
    }
  }
  return std::nullopt;
}

void put_pair_first(std::vector<Frf>& taps, const Assembly& assembly) {
  std::ranges::stable_sort(taps, {}, [](const Frf& frf) {
    return std::pair(std::abs(frf.heights.pickup_m - frf.heights.blow_m), frf.heights.pickup_m);
  });
  const TapHeights first = taps.front().heights;
  const auto spacing_m = [&](const Frf& frf) {
    const std::optional<OtherPoints> points = other_points(first, frf.heights);
    return points ? std::abs(points->first_m - points->second_m) : 0;
  };
  const auto second = std::ranges::max_element(taps, {}, spacing_m);
  if (spacing_m(*second) >= kLeastSpacingM - 1e-9) {
    std::iter_swap(taps.begin() + 1, second);
    return;
  }
  const std::string axis = to_string(taps.front().axes.force);
  const double wanted_m = first.blow_m > assembly.length_m() / 2 ? 0 : 0.8 * assembly.length_m();
  throw InputError(fmt::format(
      "Along {0} {1}, so the taps do not tell how the spindle tilts. Leave the pickup {2:g} mm "
      "above the tip, strike about {3:.0f} mm above the tip as well, and give that as "
      "{0}@{2:g}mm,{3:.0f}mm=FILE.",
      axis,
      taps.size() == 1 ? "there is only one FRF"
                       : fmt::format("no two FRFs share one point while their other points are at "
                                     "least {:g} mm apart",
                                     1e3 * kLeastSpacingM),
      1e3 * first.pickup_m, 1e3 * wanted_m));
}

Tap condensed(const Frf& frf, std::span<const Mode> modes) {
  // Of the distance to the nearest pole. The mean then errs by under 0.2%.
  constexpr double kWidth = 0.15;
  constexpr double kWidest = 0.04;  // Of the frequency.
  constexpr double kWidestUnknown = 0.004;
  const Band& band = frf.band;
  const auto width_hz = [&](double hz) {
    double width = (modes.empty() ? kWidestUnknown : kWidest) * hz;
    for (const Mode& mode : modes) {
      const double decay_hz = (mode.decay_rate_per_s() + frf.window_decay_per_s) / kTwoPi;
      width = std::min(width, kWidth * std::hypot(hz - mode.frequency_hz, decay_hz));
    }
    return width;
  };
  Tap tap{frf.heights, frf.pickup_mass_kg};
  const std::vector<double>& hz = frf.frequency_hz;
  auto k = static_cast<std::size_t>(std::ranges::lower_bound(hz, band.low_hz) - hz.begin());
  while (k < hz.size() && hz[k] <= band.high_hz) {
    const double end_hz = std::min(band.high_hz, hz[k] + width_hz(hz[k]));
    double weights = 0;
    double frequency = 0;
    Complex sum;
    for (; k < hz.size() && hz[k] <= end_hz; ++k) {
      const double weight = 1 / (frf.variance[k] * shared_lines_at(frf, k) + 1e-32);
      weights += weight;
      frequency += weight * hz[k];
      sum += weight * frf.compliance[k];
    }
    if (weights > 0) {
      tap.lines.push_back(
          {{frf.window_decay_per_s, kTwoPi * frequency / weights}, sum / weights, 1 / weights});
    }
  }
  return tap;
}

}  // namespace taplobe::coupling
