#include "stability/exact/multipliers/march.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stability/exact/multipliers/monodromy.h"

namespace taplobe::exact {
namespace {

// Steps and tolerances are in ln(depth).
constexpr double kShortestStep = 0.04;
constexpr double kLongestStep = 0.4;
constexpr double kRootTolerance = 1e-4;
constexpr int kMaxRefinements = 40;

/// From one tooth to the next, a wave grows by m = L / (1 + L) for a loop gain L in proportion to
/// the depth. So d ln|m| / d ln(depth) = Re(1 - m), which is below this while |m| < 1.
constexpr double kSteepestGrowth = 2;

/// The depth cannot be judged: the mesh or the Krylov space would be too large.
struct TooLarge {};

struct Sample {
  double ln_depth = 0;
  double ln_growth = 0;  ///< In one period.

  bool stable() const { return ln_growth < 0; }
};

double slope(const Sample& a, const Sample& b) {
  return (b.ln_growth - a.ln_growth) / (b.ln_depth - a.ln_depth);
}

class March {
 public:
  March(const Milling& milling, double rev_per_s, double stable_m, const Progress& progress)
      : milling_(milling), rev_per_s_(rev_per_s), progress_(progress), stable_m_(stable_m) {}

  double stable_m() const { return stable_m_; }

  std::optional<Limit> run() {
    const double ln_max = std::log(milling_.max_depth_m);
    Sample last = sample(std::log(stable_m_));
    if (!last.stable()) {  // a sweep's bound can lie on the border, to within its tolerance
      stable_m_ = milling_.safe_depth_m;
      last = sample(std::log(stable_m_));
    }
    std::optional<Sample> before;
    while (last.ln_depth < ln_max) {
      stable_m_ = std::exp(last.ln_depth);
      const Sample next = sample(std::min(last.ln_depth + step_from(last), ln_max));
      if (!next.stable()) {
        return close_in(last, next);
      }
      if (const std::optional<Sample> top = before ? hump(*before, last, next) : std::nullopt;
          top && !top->stable()) {
        return close_in(top->ln_depth > last.ln_depth ? last : *before, *top);
      }
      before = last;
      last = next;
    }
    return std::nullopt;
  }

 private:
  /// Too short for the growth to reach zero on the way, unless it is nearly there. Under an
  /// alternating helix the growth also ripples, once for each wave that an edge crosses.
  double step_from(const Sample& last) const {
    const double ripples = milling_.waves_crossed(rev_per_s_, std::exp(last.ln_depth));
    const double steepest =
        kSteepestGrowth * (1 + ripples) * static_cast<double>(milling_.teeth.period_teeth());
    const double shortest = kShortestStep / std::max(1.0, ripples / 3);
    return std::clamp(-last.ln_growth / steepest, shortest, kLongestStep);
  }

  Sample sample(double ln_depth) {
    progress_.check();
    const double depth_m = std::exp(ln_depth);
    monodromy_.reset();
    loop_ = make_loop(milling_, rev_per_s_, depth_m, depth_m);
    if (!loop_ || !monodromy_.emplace(milling_.plane, *loop_, depth_m, room_)
                       .find_multipliers(Monodromy::Wanted::near_circle)) {
      throw TooLarge();
    }
    return {ln_depth, monodromy_->ln_growth()};
  }

  /// Where the growth rises and falls again, an island may lie at the top of their parabola.
  std::optional<Sample> hump(const Sample& a, const Sample& b, const Sample& c) {
    const double rise = slope(a, b);
    const double fall = -slope(b, c);
    if (rise <= 0 || fall <= 0) {
      return std::nullopt;
    }
    return sample(
        std::lerp(a.ln_depth + b.ln_depth, b.ln_depth + c.ln_depth, rise / (rise + fall)) / 2);
  }

  /// The secant method, kept inside the bracket. The last sample lies on the border.
  Limit close_in(Sample low, Sample high) {
    Sample older = low;
    Sample newer = high;
    for (int count = 0; count < kMaxRefinements; ++count) {
      double root = newer.ln_depth - newer.ln_growth / slope(older, newer);
      const bool inside = root >= low.ln_depth && root <= high.ln_depth;
      const bool narrow = high.ln_depth - low.ln_depth < kRootTolerance;
      if ((inside && std::abs(root - newer.ln_depth) < kRootTolerance) ||
          (narrow && !newer.stable())) {
        return {std::exp(inside ? root : low.ln_depth), monodromy_->chatter_hz(),
                kind_of(monodromy_->multipliers().front())};
      }
      if (!inside || count >= kMaxRefinements / 4 || narrow) {
        root = narrow ? high.ln_depth : (low.ln_depth + high.ln_depth) / 2;
      }
      older = std::exchange(newer, sample(root));
      (newer.stable() ? low : high) = newer;
    }
    throw TooLarge();
  }

  Hessenberg room_;
  const Milling& milling_;
  double rev_per_s_;
  const Progress& progress_;
  double stable_m_;  ///< Nothing chatters up to here.
  std::optional<Loop> loop_;
  std::optional<Monodromy> monodromy_;  ///< Of the last sample.
};

}  // namespace

ExactLimit march(const Milling& milling, double rev_per_s, double stable_m,
                 const Progress& progress) {
  March search(milling, rev_per_s, stable_m, progress);
  try {
    return {search.run()};
  } catch (const TooLarge&) {
    return {.limit = Limit{search.stable_m(), milling.most_flexible_hz()}, .converged = false};
  }
}

}  // namespace taplobe::exact
