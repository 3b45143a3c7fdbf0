#include "stability/lobes/limit_band.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "base/parallel.h"
#include "stability/cut/cut_properties.h"
#include "stability/frequency_domain/border.h"
#include "stability/lobes/draws.h"

namespace taplobe {
namespace {

/// Standard deviations from the middle of a normal distribution to its 95th percentile.
constexpr double kNinetyPercent = 1.6448536;

/// One more machine falls below the k-th of n draws with probability k / (n + 1). With these counts
/// 5% lies half-way between two draws. Fewer where each draw is a whole chart.
constexpr std::size_t kChartDraws = 70;
constexpr std::size_t kCheapDraws = 210;

constexpr double kBorderTolerance = 1e-3;

DepthBand percentiles(std::vector<double> depths_m) {
  std::ranges::sort(depths_m);
  const std::size_t tail = depths_m.size() / 20;
  const std::size_t top = depths_m.size() - 1 - tail;
  return {(depths_m[tail - 1] + depths_m[tail]) / 2, (depths_m[top] + depths_m[top + 1]) / 2};
}

/// Gives the compliance of each machine that is drawn.
auto drawn_compliance(const Model& model, const Compliance& fixed) {
  return [&, first_order = !model.covariance.empty() &&
                           first_order_holds(model)](const ModeChanges& changes) {
    return (first_order ? changed_to_first_order(model, changes)
                        : model_compliance(changed(model, changes))) +
           fixed;
  };
}

/// The band at each of `count` speeds, where `solve` gives the limits of one machine at them all.
template <typename Solve>
std::vector<DepthBand> solved_bands(const std::vector<ModeChanges>& draws, std::size_t count,
                                    const Solve& solve, const Progress& progress) {
  std::vector<std::vector<double>> depths_m(count, std::vector<double>(draws.size()));
  std::atomic<std::size_t> done = 0;
  parallel_for(draws.size(), [&](std::size_t draw) {
    const std::vector<std::optional<Limit>> limits = solve(draws[draw]);
    for (std::size_t i = 0; i < count; ++i) {
      depths_m[i][draw] = depth_of(limits[i]);
    }
    progress.advance("90% band", static_cast<double>(++done) / static_cast<double>(draws.size()));
  });
  std::vector<DepthBand> bands(count);
  std::ranges::transform(depths_m, bands.begin(), percentiles);
  return bands;
}

}  // namespace

double band_search_factor(const Cut& cut) {
  constexpr double kForTheModes = 1.25;
  return kForTheModes * std::exp(kNinetyPercent * coefficient_spread(cut));
}

std::vector<DepthBand> border_bands(const Model& model, const Compliance& fixed, const Cut& cut,
                                    std::span<const double> rev_per_s, const Progress& progress) {
  const auto compliance_of = drawn_compliance(model, fixed);
  const auto solve = [&](const ModeChanges& changes) {
    const Border border(compliance_of(changes), cut);
    std::vector<std::optional<Limit>> limits;
    for (const double speed : rev_per_s) {
      progress.check();
      limits.push_back(border.limit(speed, kBorderTolerance));
    }
    return limits;
  };
  return solved_bands(draw_changes(model, kChartDraws), rev_per_s.size(), solve, progress);
}

std::vector<DepthBand> floquet_bands(const Model& model, const MillingCut& cut,
                                     std::span<const double> rev_per_s, const Progress& progress) {
  const auto solve = [&](const ModeChanges& changes) {
    return exact_lobes(changed(model, changes), cut, rev_per_s, progress.silent()).limits;
  };
  return solved_bands(draw_changes(model, kChartDraws), rev_per_s.size(), solve, progress);
}

DepthBand any_speed_band(const Model& model, const Compliance& fixed, const Cut& cut) {
  const std::vector<ModeChanges> draws = draw_changes(model, kCheapDraws);
  const auto compliance_of = drawn_compliance(model, fixed);
  std::vector<double> depths_m(draws.size());
  parallel_for(draws.size(), [&](std::size_t draw) {
    depths_m[draw] = depth_of(any_speed_limit(compliance_of(draws[draw]), cut));
  });
  return percentiles(depths_m);
}

std::vector<DepthBand> onset_bands(const Model& model, std::span<const std::vector<Onset>> onsets) {
  const std::vector<ModeChanges> draws = draw_changes(model, kCheapDraws);
  std::vector<DepthBand> bands(onsets.size());
  parallel_for(onsets.size(), [&](std::size_t i) {
    std::vector<double> depths_m(draws.size());
    std::ranges::transform(draws, depths_m.begin(), [&](const ModeChanges& changes) {
      return depth_of(perturbed_limit(onsets[i], changes));
    });
    bands[i] = percentiles(depths_m);
  });
  return bands;
}

std::optional<DepthBand> whole_band(const std::optional<Limit>& limit,
                                    const std::optional<DepthBand>& of_modes, double spread) {
  if (!of_modes && spread == 0) {
    return std::nullopt;
  }
  const double depth_m = depth_of(limit);
  const double low_m = std::min(depth_m, of_modes ? of_modes->low_m : depth_m);
  const double high_m = std::max(depth_m, of_modes ? of_modes->high_m : depth_m);
  const double width = kNinetyPercent * spread;
  if (!limit) {
    return DepthBand{low_m * std::exp(-width), kNoChatter};
  }
  return DepthBand{depth_m * std::exp(-std::hypot(std::log(low_m / depth_m), width)),
                   depth_m * std::exp(std::hypot(std::log(high_m / depth_m), width))};
}

}  // namespace taplobe
