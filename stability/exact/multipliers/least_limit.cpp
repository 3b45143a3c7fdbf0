#include "stability/exact/multipliers/least_limit.h"

#include <algorithm>
#include <cmath>

namespace taplobe::exact {
namespace {

constexpr double kDirectionStepRad = 10 * kDegree;
constexpr int kDirectionHalvings = 3;
/// Between two steps, a limit is no shallower than the lesser of theirs over this.
constexpr double kDirectionDip = 1.12;

/// Solves one direction after another, each only as deep as the least limit so far needs.
class DirectionSearch {
 public:
  DirectionSearch(const Milling& milling, double rev_per_s, const ExactLimit& guess,
                  Arnoldi& arnoldi, const Progress& progress)
      : milling_(milling),
        rev_per_s_(rev_per_s),
        guess_m_(depth_of(guess.limit)),
        arnoldi_(arnoldi),
        progress_(progress),
        least_{.feed_angle_rad = guess.feed_angle_rad} {}

  const ExactLimit& least() const { return least_; }

  std::optional<Limit> along(double feed_angle_rad) {
    progress_.check();
    Milling turned = milling_.fed_along(feed_angle_rad);
    turned.max_depth_m = std::min(turned.max_depth_m, kDirectionDip * depth_of(least_.limit));
    const double guess_m =
        std::min(least_.limit ? least_.limit->depth_m : guess_m_, turned.max_depth_m);
    const ExactLimit result = first_limit(turned, rev_per_s_, guess_m, arnoldi_, progress_);
    if (depth_of(result.limit) < depth_of(least_.limit)) {
      least_ = result;
      least_.feed_angle_rad = feed_angle_rad;
    }
    return result.limit;
  }

  /// By steps that begin at half of `reach_rad`, and halve.
  void close_in(double feed_angle_rad, double depth_m, double reach_rad, int halvings) {
    std::pair best(depth_m, feed_angle_rad);
    for (int halving = 1; halving <= halvings; ++halving) {
      const double step_rad = std::ldexp(reach_rad, -halving);
      for (const double angle_rad : {best.second - step_rad, best.second + step_rad}) {
        best = std::min(best, std::pair(depth_of(along(angle_rad)), angle_rad));
      }
    }
  }

  /// A flip lobe's border is an ellipse over the direction and the depth, whose tip is sharp.
  void try_narrow_lobe(double feed_angle_rad, double reach_rad) {
    if (const std::optional<Limit> limit = along(feed_angle_rad)) {
      close_in(feed_angle_rad, limit->depth_m, reach_rad, kDirectionHalvings + 1);
    }
  }

 private:
  const Milling& milling_;
  double rev_per_s_;
  double guess_m_;
  Arnoldi& arnoldi_;
  const Progress& progress_;
  ExactLimit least_;
};

/// After how many steps from the first of two neighbouring limits their multiplier turns real,
/// which it does with a whole number of half waves in the period. Empty unless that is near them.
std::optional<double> steps_to_real(const std::optional<Limit>& first,
                                    const std::optional<Limit>& second, double period_s) {
  if (!first || !second || first->chatter_hz == second->chatter_hz) {
    return std::nullopt;
  }
  const double from = 2 * period_s * first->chatter_hz;
  const double to = 2 * period_s * second->chatter_hz;
  const double steps = (std::round((from + to) / 2) - from) / (to - from);
  const bool same_line = std::abs(to - from) < 1;
  return same_line && steps > -1 && steps < 2 ? std::optional(steps) : std::nullopt;
}

}  // namespace

ExactLimit least_limit(const Milling& milling, double rev_per_s, const ExactLimit& guess,
                       Arnoldi& arnoldi, const Progress& progress) {
  DirectionSearch search(milling, rev_per_s, guess, arnoldi, progress);
  const ExactLimit& least = search.least();
  const auto count = static_cast<std::size_t>(
      std::lround(direction_period_rad(milling.plane) / kDirectionStepRad));
  const auto angle_rad = [&](std::size_t i) {
    return guess.feed_angle_rad + kDirectionStepRad * static_cast<double>(i);
  };
  std::vector<std::optional<Limit>> limits;
  for (std::size_t i = 0; i < count; ++i) {
    limits.push_back(search.along(angle_rad(i)));
  }
  const auto depth_m = [&](std::size_t i) { return depth_of(limits[i % count]); };
  for (std::size_t i = 0; i < count && least.limit && least.converged; ++i) {
    const auto [lower_m, higher_m] = std::minmax({depth_m(i + count - 1), depth_m(i + 1)});
    // A parabola through three steps dips by at most an eighth of their difference.
    const double dip_m =
        std::min((higher_m - depth_m(i)) / 4, depth_m(i) * (1 - 1 / kDirectionDip));
    if (limits[i] && depth_m(i) <= lower_m && depth_m(i) - dip_m <= 0.999 * least.limit->depth_m) {
      search.close_in(angle_rad(i), depth_m(i), kDirectionStepRad, kDirectionHalvings);
    }
  }
  double tried_rad = -kNoChatter;
  for (std::size_t i = 0; i < count && least.limit && least.converged; ++i) {
    const std::optional<double> steps =
        steps_to_real(limits[i], limits[(i + 1) % count], milling.period_s(rev_per_s));
    const double real_rad = angle_rad(i) + kDirectionStepRad * steps.value_or(0);
    if (steps && std::min(depth_m(i), depth_m(i + 1)) < kDirectionDip * least.limit->depth_m &&
        std::abs(real_rad - tried_rad) > kDirectionStepRad / 4) {
      search.try_narrow_lobe(tried_rad = real_rad, kDirectionStepRad / 2);
    }
  }
  return least;
}

}  // namespace taplobe::exact
