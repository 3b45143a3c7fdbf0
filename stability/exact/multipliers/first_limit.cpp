#include "stability/exact/multipliers/first_limit.h"

#include <algorithm>
#include <cmath>

#include "stability/exact/multipliers/march.h"
#include "stability/exact/multipliers/monodromy.h"
#include "stability/exact/multipliers/sweep.h"

namespace taplobe::exact {
namespace {

constexpr double kReachOverGuess = 1.3;
constexpr double kReachGrowth = 2.5;
constexpr double kDepthTolerance = 1e-4;
constexpr double kMarchStep = 0.3;  // of the depth so far
constexpr int kMaxProbes = 80;

/// Past this, an alternating helix changes the loop too fast for the steps between sweeps.
constexpr double kMostWavesCrossed = 0.5;

/// What a sweep with the helix lag frozen at one depth says of that depth, for which it is exact.
struct Probe {
  double depth_m = 0;
  bool stable = true;

  /// Stable: the next border above. Unstable: the one at which this chatter set in.
  std::optional<Border> border;

  /// Stable: the middle of the nearest band of chatter below.
  std::optional<double> island_m;

  double gap_m() const { return border->depth_m - depth_m; }
};

Probe read_probe(const Sweep& sweep, double depth_m) {
  Probe probe{.depth_m = depth_m};
  int outside = 0;
  for (const Border& border : sweep.borders) {
    if (border.depth_m > depth_m) {
      probe.border = outside == 0 ? border : probe.border;
      break;
    }
    if (outside == 0) {
      probe.border = border;
    }
    outside = std::max(0, outside + border.leaving);
    if (outside == 0) {
      probe.island_m = (probe.border->depth_m + border.depth_m) / 2;
      probe.border.reset();
    }
  }
  probe.stable = outside == 0;
  return probe;
}

class Search {
 public:
  Search(const Milling& milling, double rev_per_s, Arnoldi& arnoldi, const Progress& progress)
      : milling_(milling),
        rev_per_s_(rev_per_s),
        arnoldi_(arnoldi),
        progress_(progress),
        work_limit_(arnoldi.work() + kWorkForOneSpeed),
        stable_m_(milling.safe_depth_m) {}

  /// The loop does not depend on the depth, so its highest real gain gives the limit.
  ExactLimit proportional(double guess_m) {
    const double max_m = milling_.max_depth_m;
    for (double reach_m = kReachOverGuess * guess_m;; reach_m *= kReachGrowth) {
      reach_m = std::min(reach_m, max_m);
      if (!sweep({.frozen_m = reach_m, .reach_m = reach_m})) {
        stable_m_ = std::max(stable_m_, sweep_.sure_up_to_m);
        return march_on();
      }
      if (!sweep_.borders.empty()) {
        return found(sweep_.borders.front(), sweep_.borders.front().depth_m);
      }
      if (reach_m == max_m) {
        return none();
      }
      stable_m_ = std::max(stable_m_, reach_m);
    }
  }

  /// The loop changes with the depth, though slowly. Marches up in steps short enough for the
  /// frozen loops at their ends to show an island between them, then closes in on the border.
  ExactLimit deepening() {
    std::optional<Probe> high;
    std::optional<Probe> previous;
    double depth_m = std::max(first_step_m(), stable_m_);
    bool in_island = false;
    for (int count = 0; count < kMaxProbes; ++count) {
      depth_m = std::min(depth_m, milling_.max_depth_m);
      const double reach_m = high ? kReachOverGuess * depth_m : kReachOverGuess * stride(depth_m);
      if (milling_.waves_crossed(rev_per_s_, depth_m) > kMostWavesCrossed ||
          !sweep({.frozen_m = depth_m, .reach_m = reach_m, .all_up_to_m = depth_m})) {
        return march_on();
      }
      const Probe probe = read_probe(sweep_, depth_m);
      if (probe.island_m > stable_m_ && probe.stable && !in_island) {
        in_island = true;
        depth_m = *probe.island_m;
        continue;
      }
      in_island = false;
      high = probe.stable ? high : probe;
      stable_m_ = probe.stable ? depth_m : stable_m_;
      if (stable_m_ >= milling_.max_depth_m) {
        return none();
      }
      const std::optional<double> root_m = secant(previous, probe);
      const double tolerance_m = kDepthTolerance * depth_m;
      if (root_m && std::abs(*root_m - depth_m) < 3 * tolerance_m &&
          std::abs(probe.gap_m()) < 10 * tolerance_m) {
        return found(*probe.border, *root_m);
      }
      if (high && high->depth_m - stable_m_ < tolerance_m && !probe.stable) {
        // The band of chatter may have grown past this depth with its upper end.
        const auto distance = [&](const Border& any) { return std::abs(any.depth_m - depth_m); };
        return found(std::ranges::min(sweep_.borders, {}, distance), stable_m_);
      }
      depth_m = high ? inside_bracket(root_m, high->depth_m, count) : onward(probe, root_m);
      previous = probe;
    }
    return march_on();
  }

 private:
  bool sweep(SweepOptions options) {
    options.work_limit = work_limit_;
    sweep_ = sweep_borders(milling_, rev_per_s_, options, arnoldi_);
    return sweep_.converged;
  }

  /// Up to the depth at which the helix lag is an eighth of a wave, teeth act as straight ones.
  double first_step_m() const {
    const double waves_per_turn = std::max(milling_.most_flexible_hz() / rev_per_s_, 2.0);
    const double lag_m = kTwoPi / (8 * waves_per_turn * milling_.teeth.twist_rad_per_m());
    return std::clamp(lag_m, milling_.first_guess_m() / 4, milling_.first_guess_m());
  }

  double stride(double depth_m) const {
    return depth_m + std::max(first_step_m(), kMarchStep * depth_m);
  }

  /// The depth at which the frozen loop's border would be the frozen depth itself.
  static std::optional<double> secant(const std::optional<Probe>& previous, const Probe& probe) {
    if (!probe.border) {
      return std::nullopt;
    }
    // The line through two different borders can point past an island of the second.
    if (!previous || !previous->border || previous->depth_m == probe.depth_m ||
        previous->border->kind() != probe.border->kind()) {
      return probe.border->depth_m;
    }
    const double slope = (probe.gap_m() - previous->gap_m()) / (probe.depth_m - previous->depth_m);
    return slope < 0 ? std::optional(probe.depth_m - probe.gap_m() / slope) : std::nullopt;
  }

  double onward(const Probe& probe, std::optional<double> root_m) {
    const double farthest_m = stride(probe.depth_m);
    if (!probe.border) {
      return farthest_m;
    }
    // A border that draws away is followed in ever longer steps.
    last_step_m_ = root_m ? *root_m - probe.depth_m : std::max(probe.gap_m(), 2 * last_step_m_);
    last_step_m_ = std::max(last_step_m_, kDepthTolerance * probe.depth_m);
    return std::min(probe.depth_m + last_step_m_, farthest_m);
  }

  double inside_bracket(std::optional<double> root_m, double high_m, int count) const {
    if (high_m - stable_m_ < kDepthTolerance * high_m) {
      return high_m;
    }
    const bool slow = count > kMaxProbes / 4 && count % 2 == 0;
    return root_m > stable_m_ && root_m < high_m && !slow ? *root_m : (stable_m_ + high_m) / 2;
  }

  ExactLimit found(const Border& border, double depth_m) {
    if (depth_m > milling_.max_depth_m) {
      return none();
    }
    const Limit limit{depth_m, chatter_hz(milling_, sweep_, border, arnoldi_), border.kind()};
    return confirmed(kCheckedBelow * border.depth_m) ? ExactLimit{limit} : march_afresh();
  }

  ExactLimit none() const {
    return confirmed(kCheckedBelow * milling_.max_depth_m) ? ExactLimit{} : march_afresh();
  }

  /// A sweep can lose a curve among many, and then overstates the limit. So the multipliers
  /// themselves must show that the last sweep's loop is stable at this depth.
  bool confirmed(double depth_m) const {
    return Monodromy(milling_.plane, *sweep_.loop, depth_m, arnoldi_.room()).surely_stable();
  }

  ExactLimit march_afresh() const {
    return march(milling_, rev_per_s_, milling_.safe_depth_m, progress_);
  }

  ExactLimit march_on() const { return march(milling_, rev_per_s_, stable_m_, progress_); }

  const Milling& milling_;
  double rev_per_s_;
  Arnoldi& arnoldi_;
  const Progress& progress_;
  double work_limit_;
  double stable_m_;  ///< Nothing chatters up to here.
  double last_step_m_ = 0;
  Sweep sweep_;
};

}  // namespace

ExactLimit first_limit(const Milling& milling, double rev_per_s, double guess_m, Arnoldi& arnoldi,
                       const Progress& progress) {
  check_speed(rev_per_s);
  if (milling.safe_depth_m >= milling.max_depth_m) {
    return {};
  }
  Search search(milling, rev_per_s, arnoldi, progress);
  return milling.proportional() ? search.proportional(guess_m) : search.deepening();
}

}  // namespace taplobe::exact
