#include "stability/trials/next_cut.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "base/statistics.h"

namespace taplobe {
namespace {

using trials::LimitTable;

/// One recommended speed's ln(limit) on every machine, less its mean, and how much it matters.
struct Target {
  std::vector<double> deviations;
  double weight = 0;
};

double rounded(double value, int digits) {
  const double step = std::pow(10.0, std::floor(std::log10(value)) + 1 - digits);
  return std::floor(value / step * (1 + 1e-12)) * step;
}

double deepest_allowed_m(const Cut& cut, double rev_per_s) {
  return std::min(max_depth_m(cut), allowed_depth_m(cut, rev_per_s).value_or(kNoChatter));
}

/// The machines are sorted by what the cut would do on each: stay stable, or chatter in one narrow
/// band. The variance between those groups is what the cut removes.
NextCut weigh(double rev_per_s, double depth_m, const std::vector<LimitTable::Guess>& limits,
              const std::vector<Target>& targets) {
  constexpr long kStable = std::numeric_limits<long>::min();
  constexpr double kFewMachines = 4;  // So small a group has a mean of its own by chance.
  struct Group {
    double count = 0;
    std::array<double, 3> sums{};
  };
  std::map<long, Group> groups;
  const auto count = static_cast<double>(limits.size());
  for (std::size_t i = 0; i < limits.size(); ++i) {
    const double chance = trials::chatter_chance(std::log(depth_m) - limits[i].ln_depth);
    const long band =
        std::lround(std::log(limits[i].chatter_hz + 1) / (3 * trials::kFrequencyScatter));
    for (const auto& [outcome, share] : {std::pair(kStable, 1 - chance), std::pair(band, chance)}) {
      Group& group = groups[outcome];
      group.count += share;
      for (std::size_t t = 0; t < targets.size(); ++t) {
        group.sums[t] += share * targets[t].deviations[i];
      }
    }
  }
  double removed = 0;
  double all = 1e-12;
  for (std::size_t t = 0; t < targets.size(); ++t) {
    const std::vector<double>& deviations = targets[t].deviations;
    all += targets[t].weight *
           std::inner_product(deviations.begin(), deviations.end(), deviations.begin(), 0.0);
    for (const auto& [outcome, group] : groups) {
      removed += targets[t].weight * group.sums[t] * group.sums[t] / (group.count + kFewMachines);
    }
  }
  return {rev_per_s, depth_m, 1 - groups[kStable].count / count, removed / all};
}

}  // namespace

std::optional<NextCut> propose_next_cut(const Model& model, const Cut& cut,
                                        const trials::Belief& belief,
                                        std::span<const RecommendedCut> best,
                                        const SpeedRange& speeds, const Progress& progress) {
  constexpr double kLeastGain = 0.02;
  constexpr double kMostChance = 0.75;
  best = best.first(std::min<std::size_t>(best.size(), 3));
  std::vector<double> candidates;
  for (const RecommendedCut& recommended : best) {
    for (int percent = -8; percent <= 8; ++percent) {
      const double speed = rounded(60 * recommended.rev_per_s * (1 + 0.01 * percent), 4) / 60;
      if (percent == 0 || (speed >= speeds.low_rev_per_s && speed <= speeds.high_rev_per_s)) {
        candidates.push_back(speed);
      }
    }
  }
  if (candidates.empty()) {
    return std::nullopt;
  }
  LimitTable table(model, with_max_depth(cut, 2 * max_depth_m(cut)), belief.estimate());
  table.cover(candidates, 0.05, progress);
  std::vector<LimitTable::Offset> offsets;
  for (const trials::Departure& machine : belief.machines()) {
    offsets.push_back(table.offset_of(machine));
  }

  // A limit deeper than the machine can cut need not be known any better.
  std::vector<Target> targets;
  for (const RecommendedCut& recommended : best) {
    const double ln_enough = std::log(1.2 * deepest_allowed_m(cut, recommended.rev_per_s));
    const double rate = recommended.rev_per_s * recommended.depth_m;
    Target target{.weight = std::pow(rate / (best[0].rev_per_s * best[0].depth_m), 4)};
    for (const LimitTable::Offset& offset : offsets) {
      target.deviations.push_back(
          std::min(ln_enough, table.limit(offset, recommended.rev_per_s).ln_depth));
    }
    const double mean = std::reduce(target.deviations.begin(), target.deviations.end()) /
                        static_cast<double>(offsets.size());
    std::ranges::for_each(target.deviations, [mean](double& value) { value -= mean; });
    targets.push_back(std::move(target));
  }

  std::optional<NextCut> next;
  for (const double speed : candidates) {
    progress.check();
    std::vector<LimitTable::Guess> limits;
    std::vector<double> ln_depths;
    for (const LimitTable::Offset& offset : offsets) {
      limits.push_back(table.limit(offset, speed));
      ln_depths.push_back(limits.back().ln_depth);
    }
    for (const double chance : {0.2, 0.35, 0.5, 0.6, 0.72}) {
      const double depth_m = std::min(std::exp(statistics::quantile(ln_depths, chance)),
                                      deepest_allowed_m(cut, speed));
      const NextCut tried = weigh(speed, rounded(depth_m, 3), limits, targets);
      if (tried.chatter_chance <= kMostChance && tried.gain > (next ? next->gain : kLeastGain)) {
        next = tried;
      }
    }
  }
  return next;
}

}  // namespace taplobe
