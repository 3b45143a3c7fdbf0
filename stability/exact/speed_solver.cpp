#include "stability/exact/speed_solver.h"

#include <algorithm>
#include <cmath>

#include "stability/exact/harmonic/line_slopes.h"
#include "stability/exact/multipliers/least_limit.h"
#include "stability/exact/multipliers/monodromy.h"
#include "stability/exact/multipliers/onsets.h"

namespace taplobe::exact {
namespace {

/// Past this, one speed takes a good part of a second by harmonics.
constexpr double kMostHarmonicWork = 1e6;
/// Below this, collocation is done before the harmonics are known.
constexpr double kLeastHarmonicWork = 5000;
/// With more waves between teeth, collocation's onsets are not quick.
constexpr double kWavesForQuickOnsets = 20;

Milling with_fewest_coordinates(Milling milling) {
  milling.plane = reduced(std::move(milling.plane));
  return milling;
}

/// ln |the largest multiplier| by collocation; empty where that cannot tell.
std::optional<double> ln_growth(const Milling& milling, double rev_per_s, double depth_m,
                                Hessenberg& room) {
  const std::optional<Loop> loop = make_loop(milling, rev_per_s, depth_m, 1.3 * depth_m);
  if (!loop) {
    return std::nullopt;
  }
  Monodromy monodromy(milling.plane, *loop, depth_m, room);
  return monodromy.find_multipliers(Monodromy::Wanted::near_circle)
             ? std::optional(monodromy.ln_growth())
             : std::nullopt;
}

}  // namespace

Problem::Problem(const Poles& poles, std::span<const Mode> their_modes, const MillingCut& cut,
                 const ExactOptions& asked)
    : modes(their_modes),
      options(asked),
      whole(feed_plane(poles, cut.feed_angle_rad, felt_dimension(poles, cut)), cut),
      least(with_fewest_coordinates(whole)),
      compliance(whole.plane) {}

SpeedSolver::SpeedSolver(const Problem& problem, const Progress& progress)
    : problem_(problem),
      progress_(progress),
      harmonics_(problem.whole, problem.compliance,
                 {problem.options.every_direction, wants_onsets(),
                  std::max(1.0, problem.options.onset_reach)},
                 progress),
      last_{.limit = Limit{problem.whole.first_guess_m()},
            .feed_angle_rad = problem.whole.cut.feed_angle_rad} {
  recent_m_.fill(1.5 * guess_m());
}

void SpeedSolver::expect(double depth_m) {
  last_.limit = Limit{std::max(depth_m, problem_.whole.safe_depth_m)};
  recent_m_.fill(guess_m());
}

double SpeedSolver::guess_m() const {
  return std::min(depth_of(last_.limit), problem_.whole.max_depth_m);
}

double SpeedSolver::work_allowed(double rev_per_s) const {
  const Milling& milling = problem_.least;
  const Discretisation asked = problem_.options.discretisation;
  if (asked == Discretisation::collocation || milling.safe_depth_m >= milling.max_depth_m) {
    return 0;
  }
  if (asked == Discretisation::harmonics) {
    return kMostHarmonicWork;
  }
  // As measured: a sweep's time goes with its unknowns times the poles and a few more, an edge that
  // changes with the depth takes several sweeps, and every piece of it adds panels.
  const auto pieces = static_cast<double>(edge_pieces(milling.cut, guess_m()).size());
  const double waves = milling.top_frequency(rev_per_s, guess_m()) * milling.period_s(rev_per_s) *
                       std::min(1.0, milling.teeth.mean_cutting()) / kTwoPi;
  const double unknowns = static_cast<double>(milling.plane.dimension) * (5 * waves + 5 * pieces);
  const double sweeps = (milling.proportional() ? 1 : 7) *
                        (problem_.options.every_direction ? 6 : 1) * (wants_onsets() ? 2.5 : 1);
  const double work = 5 * sweeps * unknowns * static_cast<double>(milling.plane.poles.size() + 8);
  return work < kLeastHarmonicWork ? 0 : std::min(work, kMostHarmonicWork);
}

std::optional<ExactLimit> SpeedSolver::by_harmonics(double rev_per_s) {
  const Milling& milling = problem_.whole;
  const double work = work_allowed(rev_per_s);
  const auto found =
      work > 0 ? harmonics_.borders(rev_per_s, std::ranges::max(recent_m_), work) : std::nullopt;
  if (!found) {
    return std::nullopt;
  }
  ExactLimit result{.feed_angle_rad = milling.cut.feed_angle_rad};
  double slack = kNoChatter;
  if (!found->borders.empty()) {
    result.limit = found->borders.front().limit;
    result.feed_angle_rad += found->borders.front().turn_rad;
    slack = 3 * (1 - kCheckedBelow) * found->borders.front().multiplier_by_ln_depth;
  }
  if (found->crowded) {
    // Just below the first border, the largest multiplier lies just inside the unit circle.
    const double depth_m = kCheckedBelow * std::min(depth_of(result.limit), milling.max_depth_m);
    const auto growth = ln_growth(problem_.least.fed_along(result.feed_angle_rad), rev_per_s,
                                  depth_m, arnoldi_.room());
    if (!growth || *growth < -slack) {
      return std::nullopt;
    }
    if (*growth >= 0) {
      return by_collocation(rev_per_s, result.feed_angle_rad);
    }
  }
  for (std::size_t i = 0; wants_onsets() && i < found->borders.size(); ++i) {
    result.onsets.push_back(
        onset_of(found->borders[i], problem_.modes, milling.cut.feed_angle_rad));
  }
  return result;
}

ExactLimit SpeedSolver::by_collocation(double rev_per_s, std::optional<double> feed_angle_rad) {
  const Milling& milling = problem_.least;
  ExactLimit result = feed_angle_rad ? first_limit(milling.fed_along(*feed_angle_rad), rev_per_s,
                                                   guess_m(), arnoldi_, progress_)
                                     : least_limit(milling, rev_per_s, last_, arnoldi_, progress_);
  result.feed_angle_rad = feed_angle_rad.value_or(result.feed_angle_rad);
  const bool quick =
      milling.most_flexible_hz() < kWavesForQuickOnsets * rev_per_s * milling.cut.teeth;
  if (wants_onsets() && result.limit && result.converged &&
      (quick || !problem_.options.quick_onsets_only)) {
    result.onsets = onsets_near(problem_.modes, problem_.whole.fed_along(result.feed_angle_rad),
                                rev_per_s, result.limit->depth_m, arnoldi_);
    if (!result.onsets.empty()) {
      result.onsets.front().limit = *result.limit;
    }
  }
  return result;
}

ExactLimit SpeedSolver::solve(double rev_per_s) {
  check_speed(rev_per_s);
  progress_.check();
  std::optional<ExactLimit> result = by_harmonics(rev_per_s);
  if (!result) {
    result = by_collocation(rev_per_s, problem_.options.every_direction
                                           ? std::nullopt
                                           : std::optional(problem_.whole.cut.feed_angle_rad));
  }
  if (const Milling& milling = problem_.whole;
      !result->limit && milling.max_depth_m < milling.cut.max_depth_m) {
    // The flutes meet before anything chatters.
    result->limit = Limit{milling.max_depth_m, milling.most_flexible_hz()};
    result->converged = false;
  }
  if (problem_.options.every_direction) {
    const double period_rad = direction_period_rad(problem_.whole.plane);
    result->feed_angle_rad -= period_rad * std::floor(result->feed_angle_rad / period_rad);
  }
  last_ = {.limit = result->limit, .feed_angle_rad = result->feed_angle_rad};
  // Looking too deep costs the harmonics less than looking twice.
  recent_m_[solved_++ % recent_m_.size()] = guess_m();
  if (solved_ == 1) {
    recent_m_.fill(guess_m());
  }
  return *std::move(result);
}

}  // namespace taplobe::exact
