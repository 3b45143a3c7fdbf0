#include "stability/simulation/follower.h"

#include <limits>

#include "stability/simulation/motion.h"

/// As base/vectorised.h, less the 512-bit set, which has no fused operations on these vectors.
#if defined(__x86_64__) && defined(__linux__) && !defined(__SANITIZE_THREAD__)
#define TAPLOBE_EIGHT_FLOATS __attribute__((target_clones("arch=x86-64-v3", "default")))
#else
#define TAPLOBE_EIGHT_FLOATS
#endif

namespace taplobe::simulation {
namespace {

static_assert(FeedAngles().size() == kFeedLanes);

using Levels = std::array<double, kFeedLanes>;

/// The run's stretches, in quarters of a whole one. The short ones show plain chatter early.
constexpr std::array<std::size_t, 7> kStretches{1, 1, 2, 4, 4, 4, 4};
constexpr std::size_t kQuarters = 20;
constexpr double kMostFollowedSteps = 3e7;

// Levels are mean squares of x(t) - x(t - period), over the feed squared.
constexpr double kGone = 1e-8;      ///< Of the greatest level: nothing is left.
constexpr double kRounding = 1e-6;  ///< Of the same: single precision may not get below it.
constexpr double kPlain = 1e-2;     ///< Of the same: this is more than the jolts of settling.
constexpr double kFalling = 0.85;   ///< From one whole stretch to the next.

/// An edge force that comes and goes where the chip runs out can keep up a ripple. Below half a
/// percent of the feed, that is no chatter.
constexpr double kRipple = 0.005 * 0.005;

// Changes of the surface in one period, in feeds.
constexpr double kStillSurface = 1e-3;
constexpr double kGouged = 0.2;

Vector in_lane(const Triple<FeedLanes>& v, std::size_t lane) {
  return {v.x[lane], v.y[lane], v.z[lane]};
}

template <typename Function>
FeedLanes lanes_of(const FeedAngles& feed_rad, const Function& function) {
  FeedLanes lanes;
  for (std::size_t lane = 0; lane < kFeedLanes; ++lane) {
    lanes.values[lane] = static_cast<float>(function(feed_rad[lane]));
  }
  return lanes;
}

/// Takes steps, and adds their levels to `squares`. Keeps the last force, if asked to.
TAPLOBE_EIGHT_FLOATS void take_steps(FullCut<FeedLanes>& cut, const Cutter& cutter,
                                     std::size_t steps, FeedLanes& squares,
                                     Triple<FeedLanes>* last_force_n) {
  const FeedLanes per_feed = static_cast<float>(1 / cutter.feed_m());
  const std::size_t period_steps = cutter.period_steps();
  FeedLanes sum;
  for (std::size_t step = 0; step < steps; ++step) {
    const auto [position, force] = cut.step();
    const Triple<FeedLanes> change = per_feed * (position - cut.structure().past(period_steps));
    sum = sum + dot(change, change);
    if (last_force_n != nullptr) {
      *last_force_n = force;
    }
  }
  squares = squares + sum;
}

}  // namespace

std::size_t period_count(const Cutter& cutter, double decay_per_s, double periods,
                         double decay_times, double most_steps) {
  const auto steps = static_cast<double>(cutter.period_steps());
  const double wanted = std::max(periods, decay_times / (decay_per_s * cutter.step_s() * steps));
  return static_cast<std::size_t>(std::max(periods / 8, std::min(wanted, most_steps / steps)));
}

struct Follower::Run {
  FullCut<FeedLanes> cut;
  const Cutter& cutter;
  double slowest_decay_per_s = std::numeric_limits<double>::infinity();
  std::size_t steps_done = 0;
  std::vector<Triple<FeedLanes>> samples;

  /// Takes the samples of the period that has just ended.
  void end_period() {
    for (std::size_t back = cutter.period_steps(); back > 0; back -= cutter.steps_per_tooth()) {
      samples.push_back(cut.structure().past(back - 1));
    }
    steps_done += cutter.period_steps();
  }

  Levels period() {
    FeedLanes squares;
    take_steps(cut, cutter, cutter.period_steps(), squares, nullptr);
    end_period();
    Levels levels{};
    for (std::size_t lane = 0; lane < kFeedLanes; ++lane) {
      levels[lane] = squares[lane] / static_cast<double>(cutter.period_steps());
    }
    return levels;
  }

  /// The most that the surface changes in one more period, in feeds. A cutter that passes a gouge
  /// lacks some of its force, or all, so a calm then says nothing about what follows.
  Levels surface_drift() {
    const std::vector<FeedLanes> before_m = cut.missed_m();
    period();
    FeedLanes most_m;
    for (std::size_t cell = 0; cell < before_m.size(); ++cell) {
      const FeedLanes change_m = cut.missed_m()[cell] - before_m[cell];
      most_m = greater(most_m, greater(change_m, FeedLanes() - change_m));
    }
    Levels drift{};
    for (std::size_t lane = 0; lane < kFeedLanes; ++lane) {
      drift[lane] = most_m[lane] / cutter.feed_m();
    }
    return drift;
  }
};

Follower::Follower(const Model& model, const Cutter& cutter, const FeedAngles& feed_rad)
    : run_(new Run{{model, cutter, lanes_of(feed_rad, [](double rad) { return std::cos(rad); }),
                    lanes_of(feed_rad, [](double rad) { return std::sin(rad); })},
                   cutter}) {
  for (const Mode& mode : model.modes) {
    run_->slowest_decay_per_s = std::min(run_->slowest_decay_per_s, mode.decay_rate_per_s());
  }
}

Follower::~Follower() = default;

std::optional<std::size_t> Follower::chattering_lane(double duration, bool to_the_end,
                                                     const Progress& progress) {
  const Cutter& cutter = run_->cutter;
  const double most_steps = duration * kMostFollowedSteps / (4 * kQuarters);
  // A mode that cannot chatter must only be seen to ring down.
  const std::size_t quarter = std::max(
      {period_count(cutter, cutter.telling_decay_per_s(), 15 * duration, 7.5 * duration,
                    most_steps),
       period_count(cutter, run_->slowest_decay_per_s, 15 * duration, duration, most_steps),
       std::size_t{2}});
  Levels largest{};
  largest.fill(std::numeric_limits<float>::epsilon());
  Levels before{};
  std::optional<std::size_t> worst;
  double done = 0;
  for (std::size_t stretch = 0; stretch < kStretches.size(); ++stretch) {
    const std::size_t periods = quarter * kStretches[stretch];
    Levels mean{};
    for (std::size_t period = 0; period < periods; ++period) {
      progress.advance("Simulating the cut", done++ / static_cast<double>(kQuarters * quarter));
      const Levels levels = run_->period();
      bool gone = true;
      for (std::size_t lane = 0; lane < kFeedLanes; ++lane) {
        largest[lane] = std::max(largest[lane], levels[lane]);
        mean[lane] += levels[lane] / static_cast<double>(periods);
        gone = gone && levels[lane] <= kGone * largest[lane];
      }
      if (gone && !worst && std::ranges::max(run_->surface_drift()) < kStillSurface) {
        return std::nullopt;
      }
    }
    const bool whole = stretch > 0 && kStretches[stretch - 1] == kStretches.back();
    bool all_quiet = stretch > 2;
    const Levels drift = stretch > 2 ? run_->surface_drift() : Levels{};
    for (std::size_t lane = 0; lane < kFeedLanes && stretch > 0; ++lane) {
      const bool ripple = cutter.has_edge_forces() && mean[lane] < kRipple;
      const bool quiet = mean[lane] < kRounding * largest[lane] ||
                         (ripple && mean[lane] < before[lane] / kFalling);
      const bool lasts = whole ? mean[lane] >= kFalling * before[lane]
                               : mean[lane] >= std::max(before[lane], kPlain * largest[lane]);
      const bool last = stretch + 1 == kStretches.size();
      // With edge forces a fall may end anywhere, so only what it has reached counts.
      const bool lingers = last && cutter.has_edge_forces() && !ripple;
      const bool chatters =
          (!quiet && (lingers || (lasts && (last || !ripple)))) || drift[lane] > kGouged;
      if (chatters && (!worst || mean[lane] > mean[*worst])) {
        worst = lane;
      }
      all_quiet = all_quiet && quiet && (ripple || drift[lane] < kStillSurface);
    }
    if (worst ? !to_the_end : all_quiet) {
      break;
    }
    before = mean;
  }
  return worst;
}

void Follower::watch(std::size_t lane, const Watcher& watcher) {
  const std::size_t steps = run_->cutter.period_steps();
  const auto& structure = run_->cut.structure();
  FeedLanes squares;
  Triple<FeedLanes> force;
  for (std::size_t step = 0; step < steps; ++step) {
    take_steps(run_->cut, run_->cutter, 1, squares, &force);
    const Vector position = in_lane(structure.past(0), lane);
    watcher(position, position - in_lane(structure.past(steps), lane), in_lane(force, lane));
  }
  run_->end_period();
}

CutTrace Follower::last_period(std::size_t lane) const {
  CutTrace trace{.step_s = run_->cutter.step_s()};
  for (std::size_t back = run_->cutter.period_steps(); back > 0; --back) {
    const Vector position = in_lane(run_->cut.structure().past(back - 1), lane);
    trace.x_m.push_back(position.x);
    trace.y_m.push_back(position.y);
    trace.z_m.push_back(position.z);
  }
  return trace;
}

ToothSamples Follower::samples(std::size_t lane) const {
  const Cutter& cutter = run_->cutter;
  ToothSamples samples{.step_s = cutter.step_s() * static_cast<double>(cutter.steps_per_tooth())};
  for (const Triple<FeedLanes>& position : run_->samples) {
    samples.x_m.push_back(position.x[lane]);
    samples.y_m.push_back(position.y[lane]);
    samples.z_m.push_back(position.z[lane]);
  }
  return samples;
}

std::size_t Follower::steps_done() const { return run_->steps_done; }

}  // namespace taplobe::simulation
