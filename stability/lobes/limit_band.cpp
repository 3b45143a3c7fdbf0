#include "stability/lobes/limit_band.h"

#include <Eigen/Core>
#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>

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

/// For each of `count` speeds, every machine's limit. `solve` gives those of one machine at them
/// all.
template <typename Solve>
std::vector<std::vector<double>> solved_depths_m(const std::vector<ModeChanges>& draws,
                                                 std::size_t count, const Solve& solve,
                                                 const Progress& progress) {
  std::vector<std::vector<double>> depths_m(count, std::vector<double>(draws.size()));
  std::atomic<std::size_t> done = 0;
  parallel_for(draws.size(), [&](std::size_t draw) {
    const std::vector<std::optional<Limit>> limits = solve(draws[draw]);
    for (std::size_t i = 0; i < count; ++i) {
      depths_m[i][draw] = depth_of(limits[i]);
    }
    progress.advance("90% band", static_cast<double>(++done) / static_cast<double>(draws.size()));
  });
  return depths_m;
}

/// The same by the frequency-domain border.
template <typename ComplianceOf>
std::vector<std::vector<double>> border_depths_m(const std::vector<ModeChanges>& draws,
                                                 const ComplianceOf& compliance_of, const Cut& cut,
                                                 std::span<const double> rev_per_s,
                                                 const Progress& progress) {
  const auto solve = [&](const ModeChanges& changes) {
    const Border border(compliance_of(changes), cut);
    std::vector<std::optional<Limit>> limits;
    for (const double speed : rev_per_s) {
      progress.check();
      limits.push_back(border.limit(speed, kBorderTolerance));
    }
    return limits;
  };
  return solved_depths_m(draws, rev_per_s.size(), solve, progress);
}

std::vector<DepthBand> whole_chart_bands(const DrawnMachines& machines, const MillingCut& cut,
                                         std::span<const double> rev_per_s,
                                         const Progress& progress) {
  const auto solve = [&](const ModeChanges& changes) {
    return exact_lobes(changed(machines.model(), changes), cut, rev_per_s, progress.silent())
        .limits;
  };
  std::vector<DepthBand> bands(rev_per_s.size());
  std::ranges::transform(solved_depths_m(machines.few(), rev_per_s.size(), solve, progress),
                         bands.begin(), percentiles);
  return bands;
}

/// With the average method's limits as the rough ones.
std::vector<TailSearch> tail_searches(const DrawnMachines& machines, const MillingCut& cut,
                                      std::span<const double> rev_per_s, TailSearch::Sides sides,
                                      const Progress& progress) {
  constexpr double kDeeper = 3;
  const auto compliance_of = [&](const ModeChanges& changes) {
    return model_compliance(changed(machines.model(), changes));
  };
  const double deepest_m = kDeeper * cut.max_depth_m;
  std::vector<TailSearch> searches;
  for (std::vector<double>& rough_m :
       border_depths_m(machines.few(), compliance_of, with_max_depth(cut, deepest_m), rev_per_s,
                       progress.silent())) {
    std::ranges::replace(rough_m, kNoChatter, deepest_m);
    searches.emplace_back(rough_m, cut.max_depth_m, sides);
  }
  return searches;
}

/// What the searches want to know of one machine.
struct Questions {
  std::vector<std::size_t> searches;
  std::vector<Bracket> brackets;  ///< One for each, or none in the first round.
};

/// For each question, the limit; or nothing, if that lies within the bracket.
std::vector<std::optional<double>> answers(const Questions& questions, const Model& machine,
                                           const MillingCut& cut, std::span<const double> rev_per_s,
                                           const std::function<double(std::size_t)>& guess_m,
                                           const Progress& progress) {
  std::vector<bool> between = limits_lie_between(machine, cut, questions.brackets, progress);
  between.resize(questions.searches.size());
  std::vector<double> speeds;
  std::vector<double> guesses_m;
  for (std::size_t k = 0; k < between.size(); ++k) {
    if (!between[k]) {
      speeds.push_back(rev_per_s[questions.searches[k]]);
      guesses_m.push_back(guess_m(questions.searches[k]));
    }
  }
  std::vector<std::optional<double>> depths_m(between.size());
  if (!speeds.empty()) {
    const ExactLobes lobes = exact_lobes(machine, cut, speeds, progress, {.guesses_m = guesses_m});
    for (std::size_t k = 0, next = 0; k < between.size(); ++k) {
      depths_m[k] = between[k] ? std::nullopt : std::optional(depth_of(lobes.limits[next++]));
    }
  }
  return depths_m;
}

}  // namespace

double band_search_factor(const Cut& cut) {
  constexpr double kForTheModes = 1.25;
  return kForTheModes * std::exp(kNinetyPercent * coefficient_spread(cut));
}

std::vector<DepthBand> border_bands(const DrawnMachines& machines, const Compliance& fixed,
                                    const Cut& cut, std::span<const double> rev_per_s,
                                    const Progress& progress) {
  const auto compliance_of = [&](const ModeChanges& changes) {
    return machines.compliance(changes) + fixed;
  };
  std::vector<DepthBand> bands(rev_per_s.size());
  std::ranges::transform(border_depths_m(machines.few(), compliance_of, cut, rev_per_s, progress),
                         bands.begin(), percentiles);
  return bands;
}

DepthBand floquet_band(const DrawnMachines& machines, const MillingCut& cut, double rev_per_s,
                       const Progress& progress) {
  return whole_chart_bands(machines, cut, {&rev_per_s, 1}, progress).front();
}

std::vector<DepthBand> floquet_bands(const DrawnMachines& machines, const MillingCut& cut,
                                     std::span<const double> rev_per_s, TailSearch::Sides sides,
                                     const Progress& progress) {
  // With more, the multipliers at two depths cost as much as the limit does by harmonics.
  constexpr std::size_t kMostModes = 12;
  if (machines.model().modes.size() > kMostModes) {
    return whole_chart_bands(machines, cut, rev_per_s, progress);
  }
  const std::vector<ModeChanges>& draws = machines.few();
  std::vector<TailSearch> searches = tail_searches(machines, cut, rev_per_s, sides, progress);
  std::atomic<std::size_t> done = 0;
  for (std::size_t asked = 1; asked > 0;) {
    std::vector<Questions> questions(draws.size());
    asked = 0;
    for (std::size_t i = 0; i < searches.size(); ++i) {
      const std::optional<DepthBand> middle = searches[i].middle();
      for (const std::size_t draw : searches[i].wanted()) {
        ++asked;
        questions[draw].searches.push_back(i);
        if (middle) {
          questions[draw].brackets.push_back({rev_per_s[i], middle->low_m, middle->high_m});
        }
      }
    }
    std::vector<std::vector<std::optional<double>>> depths_m(draws.size());
    parallel_for(asked > 0 ? draws.size() : 0, [&](std::size_t draw) {
      if (!questions[draw].searches.empty()) {
        depths_m[draw] = answers(
            questions[draw], changed(machines.model(), draws[draw]), cut, rev_per_s,
            [&](std::size_t i) { return searches[i].guess_m(draw); }, progress.silent());
        progress.advance("90% band", static_cast<double>(done += depths_m[draw].size()) /
                                         static_cast<double>(draws.size() * searches.size()));
      }
    });
    for (std::size_t draw = 0; draw < draws.size(); ++draw) {
      for (std::size_t k = 0; const std::optional<double>& depth_m : depths_m[draw]) {
        TailSearch& search = searches[questions[draw].searches[k++]];
        depth_m ? search.set(draw, *depth_m) : search.set_in_middle(draw);
      }
    }
  }
  std::vector<DepthBand> bands(searches.size());
  std::ranges::transform(searches, bands.begin(), &TailSearch::band);
  return bands;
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
