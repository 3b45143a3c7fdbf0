#include "stability/lobes/limit_band.h"

#include <Eigen/Core>
#include <algorithm>
#include <atomic>
#include <cmath>

#include "base/parallel.h"
#include "stability/cut/cut_properties.h"
#include "stability/cut/edge_chord.h"
#include "stability/cut/force_law.h"
#include "stability/frequency_domain/border.h"

namespace taplobe {
namespace {

/// Standard deviations from the middle of a normal distribution to its 95th percentile.
constexpr double kNinetyPercent = 1.6448536;

constexpr double kBorderTolerance = 1e-3;

DepthBand percentiles(std::vector<double> depths_m) {
  std::ranges::sort(depths_m);
  const std::size_t tail = depths_m.size() / 20;
  const std::size_t top = depths_m.size() - 1 - tail;
  return {(depths_m[tail - 1] + depths_m[tail]) / 2, (depths_m[top] + depths_m[top + 1]) / 2};
}

/// The part of the grid that spans all frequencies whose own any-speed depth is within `reach`
/// times the least.
std::vector<double> telling_frequencies(const Compliance& compliance, const Cut& cut,
                                        double reach) {
  constexpr std::size_t kStretch = 16;
  const std::span<const double> grid_hz = compliance.grid_hz;
  const double least_m = depth_of(any_speed_limit(compliance, cut));
  std::size_t first = grid_hz.size();
  std::size_t end = 0;
  for (std::size_t start = 0; start + 1 < grid_hz.size() && least_m != kNoChatter;
       start += kStretch) {
    const std::span<const double> stretch =
        grid_hz.subspan(start, std::min(kStretch + 1, grid_hz.size() - start));
    if (depth_of(any_speed_limit(
            {compliance.at, {stretch.begin(), stretch.end()}, compliance.axial}, cut)) <
        1.1 * reach * least_m) {
      first = std::min(first, start);
      end = start + stretch.size();
    }
  }
  const std::span<const double> telling = grid_hz.subspan(first, std::max(first, end) - first);
  return {telling.begin(), telling.end()};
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

std::vector<DepthBand> border_bands(const DrawnMachines& machines, const Compliance& fixed,
                                    const Cut& cut, std::span<const double> rev_per_s,
                                    const Progress& progress) {
  const auto solve = [&](const ModeChanges& changes) {
    const Border border(machines.compliance(changes) + fixed, cut);
    std::vector<std::optional<Limit>> limits;
    for (const double speed : rev_per_s) {
      progress.check();
      limits.push_back(border.limit(speed, kBorderTolerance));
    }
    return limits;
  };
  return solved_bands(machines.few(), rev_per_s.size(), solve, progress);
}

std::vector<DepthBand> floquet_bands(const DrawnMachines& machines, const MillingCut& cut,
                                     std::span<const double> rev_per_s, const Progress& progress) {
  const auto solve = [&](const ModeChanges& changes) {
    return exact_lobes(changed(machines.model(), changes), cut, rev_per_s, progress.silent())
        .limits;
  };
  return solved_bands(machines.few(), rev_per_s.size(), solve, progress);
}

DepthBand any_speed_band(const DrawnMachines& machines, const Compliance& fixed, const Cut& cut) {
  const std::vector<ModeChanges>& draws = machines.many();
  std::vector<double> grid_hz;
  if (machines.first_order_holds()) {
    grid_hz = telling_frequencies(model_compliance(machines.model()) + fixed, cut,
                                  machines.onset_reach());
  }
  std::vector<double> depths_m(draws.size());
  parallel_for(draws.size(), [&](std::size_t draw) {
    Compliance compliance = machines.compliance(draws[draw]) + fixed;
    if (!grid_hz.empty()) {
      compliance.grid_hz = grid_hz;
    }
    depths_m[draw] = depth_of(any_speed_limit(compliance, cut));
  });
  return percentiles(depths_m);
}

std::vector<DepthBand> onset_bands(const DrawnMachines& machines,
                                   std::span<const std::vector<Onset>> onsets) {
  const std::vector<ModeChanges>& draws = machines.many();
  Eigen::MatrixXd changes(std::ssize(draws), std::ssize(draws.front()));
  for (Eigen::Index row = 0; const ModeChanges& draw : draws) {
    changes.row(row++) = Eigen::Map<const Eigen::RowVectorXd>(draw.data(), std::ssize(draw));
  }
  std::vector<DepthBand> bands(onsets.size());
  parallel_for(onsets.size(), [&](std::size_t i) {
    // As perturbed_limit(), for all the draws at once.
    Eigen::ArrayXd depths_m = Eigen::ArrayXd::Constant(changes.rows(), kNoChatter);
    for (const Onset& onset : onsets[i]) {
      const Eigen::Map<const Eigen::VectorXd> slopes(onset.by_mode.data(), changes.cols());
      depths_m = depths_m.min(onset.limit.depth_m * (changes * slopes).array().exp());
    }
    bands[i] = percentiles({depths_m.begin(), depths_m.end()});
  });
  return bands;
}

std::optional<Cut> harder_cut(const Cut& cut) {
  if (coefficient_spread(cut) == 0 || !has_shaped_edge(cut)) {
    return std::nullopt;
  }
  return with_force_scaled(cut, std::exp(kNinetyPercent * coefficient_spread(cut)));
}

std::optional<DepthBand> whole_band(const std::optional<Limit>& limit,
                                    const std::optional<DepthBand>& of_modes, double spread,
                                    const std::optional<Limit>& harder) {
  if (!of_modes && spread == 0) {
    return std::nullopt;
  }
  const double depth_m = depth_of(limit);
  const double low_m = std::min(depth_m, of_modes ? of_modes->low_m : depth_m);
  const double high_m = std::max(depth_m, of_modes ? of_modes->high_m : depth_m);
  const double width = kNinetyPercent * spread;
  if (!limit) {
    return DepthBand{std::min(low_m * std::exp(-width), depth_of(harder)), kNoChatter};
  }
  const double low_width = harder ? std::max(width, std::log(depth_m / harder->depth_m)) : width;
  return DepthBand{depth_m * std::exp(-std::hypot(std::log(low_m / depth_m), low_width)),
                   depth_m * std::exp(std::hypot(std::log(high_m / depth_m), width))};
}

}  // namespace taplobe
