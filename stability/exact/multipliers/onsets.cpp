#include "stability/exact/multipliers/onsets.h"

#include <algorithm>
#include <cmath>

#include "stability/exact/multipliers/first_limit.h"
#include "stability/exact/multipliers/monodromy.h"
#include "stability/exact/multipliers/sweep.h"

namespace taplobe::exact {
namespace {

using Changes = std::array<Complex, kLanes>;

constexpr double kNudge = 1e-7;  // for differences

/// Larger, since a delay that changes with the depth can step from one panel's polynomial to the
/// next.
constexpr double kDepthNudge = 3e-4;

constexpr std::size_t kParameters = 4;

/// Up to kLanes vibrations that sustain themselves, each with its multiplier at its depth.
struct Vibrations {
  std::vector<double> depths_m;
  std::vector<Instability> kinds;
  Lanes multiplier;
  std::vector<Lanes> motion;

  /// In the same cut with time running backward, whose force is the loop's left eigenvector.
  std::vector<Lanes> backward_motion;

  double least_cosine = 0;  ///< Between left and right eigenvectors, that their accuracy allows.
};

/// Those at the borders that a sweep found from the limit up.
std::optional<Vibrations> at_borders(std::vector<Border> borders, double limit_m, Loop& loop,
                                     Loop& backward, Arnoldi& arnoldi) {
  std::erase_if(borders, [&](const Border& border) {
    return border.leaving < 0 || border.depth_m < 0.99 * limit_m;
  });
  if (borders.empty() || borders.front().depth_m > 1.01 * limit_m) {
    return std::nullopt;
  }
  Vibrations found{.least_cosine = 1e-3};
  std::vector<double> phases;
  for (const Border& border : std::span(borders).first(std::min(borders.size(), kLanes))) {
    found.depths_m.push_back(border.depth_m);
    found.kinds.push_back(border.kind());
    phases.push_back(border.phase_rad);
  }
  found.multiplier = multipliers_at(phases);
  const auto solve = [&](Loop& either, std::vector<Lanes>& motion) {
    if (!either.find_gains(found.multiplier, 1 / found.depths_m.back(), arnoldi)) {
      return false;
    }
    Lanes gains;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      gains.set(lane, arnoldi.nearest(lane, 1 / found.depths_m[std::min(lane, phases.size() - 1)]));
    }
    motion = arnoldi.eigenvectors(gains);
    return true;
  };
  return solve(loop, found.motion) && solve(backward, found.backward_motion) ? std::optional(found)
                                                                             : std::nullopt;
}

/// Where a sweep costs too much: those whose multipliers are nearest the unit circle at the limit.
std::optional<Vibrations> at_limit(const Plane& plane, double limit_m, const Loop& loop,
                                   const Loop& backward) {
  constexpr double kNearCircle = 0.85;
  std::array<Hessenberg, 2> rooms;
  Monodromy forth(plane, loop, limit_m, rooms[0]);
  Monodromy back(plane, backward, limit_m, rooms[1]);
  if (!forth.find_multipliers(Monodromy::Wanted::shapes) ||
      !back.find_multipliers(Monodromy::Wanted::shapes)) {
    return std::nullopt;
  }
  Vibrations found{.multiplier = in_all_lanes(forth.multipliers().front()), .least_cosine = 1e-8};
  for (const Complex multiplier : forth.multipliers()) {
    if (found.kinds.size() < kLanes && std::abs(multiplier) > kNearCircle) {
      found.multiplier.set(found.kinds.size(), multiplier);
      found.depths_m.push_back(limit_m);
      found.kinds.push_back(kind_of(multiplier));
    }
  }
  found.motion = forth.motion(found.multiplier);
  found.backward_motion = back.motion(found.multiplier);
  return found;
}

/// First-order changes of ln(gain) for all the vibrations at once. With the loop's right and left
/// eigenvectors x and y, a change dL of the loop changes the gain by y' dL x / y' x.
class Perturbation {
 public:
  Perturbation(const Milling& milling, Loop& loop, const Loop& backward,
               const Vibrations& vibrations)
      : milling_(milling),
        loop_(loop),
        multiplier_(vibrations.multiplier),
        least_cosine_(vibrations.least_cosine),
        motion_(vibrations.motion),
        force_(loop.force_of(multiplier_, motion_)) {
    const std::vector<Lanes> left = backward.force_of(multiplier_, vibrations.backward_motion);
    const std::size_t nodes = loop_.mesh.weights_s.size();
    const std::size_t d = milling.plane.dimension;
    for (std::size_t i = 0; i < left.size(); ++i) {
      left_.push_back(loop_.mesh.weights_s[i / d] * left[d * (nodes - 1 - i / d) + i % d]);
    }
    whole_ = project(loop_.green, multiplier_, force_);
  }

  /// Many waves into an interrupted cut, x can be large only where y is tiny. The error of each
  /// then swamps y' x.
  bool reliable(std::size_t lane) const {
    double left = 0;
    double right = 0;
    Complex product;
    for (std::size_t i = 0; i < motion_.size(); ++i) {
      left += std::norm(left_[i].at(lane));
      right += std::norm(motion_[i].at(lane));
      product += left_[i].at(lane) * motion_[i].at(lane);
    }
    return std::abs(product) > least_cosine_ * std::sqrt(left * right);
  }

  Changes by_phase() {
    const Lanes turned = multiplier_ * in_all_lanes(std::polar(1.0, kNudge));
    return slope(project(loop_.green, turned, loop_.force_of(turned, motion_)), whole_);
  }

  /// For a cutting force that differs from the loop's by a nudge of something.
  Changes by_force(const CuttingForce& nudged, double nudge) {
    std::vector<Lanes> force(force_.size());
    nudged.apply(reciprocal(multiplier_), motion_.data(), force.data());
    return slope(project(loop_.green, multiplier_, force), whole_, nudge);
  }

  std::array<Changes, kParameters> by_mode(const Mode& mode) {
    const Lanes own = share(mode);
    std::array<Mode, 3> nudged = {mode, mode, mode};
    nudged[0].frequency_hz *= 1 + kNudge;
    nudged[1].damping_ratio *= 1 + kNudge;
    nudged[2].direction.x -= kNudge * mode.direction.y;
    nudged[2].direction.y += kNudge * mode.direction.x;
    return {slope(share(nudged[0]), own), slope(share(nudged[1]), own),
            slope((1 - kNudge) * own, own), slope(share(nudged[2]), own)};
  }

  double chatter_hz(std::size_t lane) const {
    const double period_s = loop_.mesh.period_s;
    const Complex exponent = std::log(multiplier_.at(lane));
    const int place =
        strongest_line(milling_.plane, loop_.mesh, lane_of(force_, lane), exponent / period_s);
    return line_hz(exponent.imag(), place, period_s);
  }

 private:
  Lanes project(Green& green, const Lanes& multiplier, const std::vector<Lanes>& force) const {
    std::vector<Lanes> motion(force.size());
    green.apply(multiplier, force.data(), motion.data());
    Lanes sum;
    for (std::size_t i = 0; i < motion.size(); ++i) {
      sum = add_product(sum, left_[i], motion[i]);
    }
    return sum;
  }

  /// What one mode adds to y' L x.
  Lanes share(const Mode& mode) const {
    const Poles poles = poles_of({.modes = {mode}});
    Green green(feed_plane(poles, milling_.cut.feed_angle_rad + milling_.plane.axis_rad,
                           milling_.plane.dimension),
                loop_.mesh);
    return project(green, multiplier_, force_);
  }

  Changes slope(const Lanes& nudged, const Lanes& plain, double nudge = kNudge) const {
    Changes changes;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      changes[lane] = (nudged.at(lane) - plain.at(lane)) / (nudge * whole_.at(lane));
    }
    return changes;
  }

  const Milling& milling_;
  Loop& loop_;
  Lanes multiplier_;
  Lanes whole_;  ///< y' L x.
  double least_cosine_;
  std::vector<Lanes> motion_;
  std::vector<Lanes> force_;
  std::vector<Lanes> left_;  ///< With the mesh's weights.
};

Milling with_more(Milling milling, double MillingCut::*coefficient) {
  milling.cut.*coefficient *= 1 + kNudge;
  return milling;
}

}  // namespace

std::vector<Onset> onsets_near(std::span<const Mode> modes, const Milling& milling,
                               double rev_per_s, double limit_m, Arnoldi& arnoldi) {
  const double reach_m = kWidestOnsetReach * limit_m;
  Sweep sweep = sweep_borders(milling, rev_per_s,
                              {.frozen_m = limit_m,
                               .reach_m = reach_m,
                               .all_up_to_m = reach_m,
                               .work_limit = arnoldi.work() + kWorkForOneSpeed},
                              arnoldi);
  if (!sweep.converged) {
    sweep = {.loop = make_loop(milling, rev_per_s, limit_m, limit_m)};
  }
  if (!sweep.loop) {
    return {};
  }
  Loop& loop = *sweep.loop;
  Loop backward(milling.plane, reversed(loop.mesh), adjoint(loop.force, loop.mesh));
  std::optional<Vibrations> found = at_borders(sweep.borders, limit_m, loop, backward, arnoldi);
  if (!found || !Perturbation(milling, loop, backward, *found).reliable(0)) {
    found = at_limit(milling.plane, limit_m, loop, backward);
  }
  if (!found) {
    return {};
  }
  Perturbation change(milling, loop, backward, *found);
  if (!change.reliable(0)) {
    return {};
  }
  const auto by_cut = [&](const Milling& variant, double depth_m, double nudge) {
    return change.by_force(cutting_force(variant, loop.mesh, rev_per_s, depth_m), nudge);
  };
  const Changes by_phase = change.by_phase();
  const Changes by_depth = by_cut(milling, (1 + kDepthNudge) * limit_m, kDepthNudge);
  const Changes by_kt = by_cut(with_more(milling, &MillingCut::kt_pa), limit_m, kNudge);
  const Changes by_kr = by_cut(with_more(milling, &MillingCut::kr_pa), limit_m, kNudge);
  std::vector<Changes> by_mode;
  for (const Mode& mode : modes) {
    std::ranges::copy(change.by_mode(mode), std::back_inserter(by_mode));
  }

  std::vector<Onset> onsets;
  for (std::size_t lane = 0; lane < found->kinds.size(); ++lane) {
    // Depth times gain stays 1: (1 + by_depth) d ln(depth) + by_phase d phase + change = 0.
    const auto ln_depth = [&](Complex gain_change) {
      const Complex across = std::conj(by_phase[lane]);
      return -(gain_change * across).imag() / ((1.0 + by_depth[lane]) * across).imag();
    };
    // The loop was frozen at the limit, so a deeper border moves once the helix lag follows it.
    const double thaw = -ln_depth(1);
    if (lane == 0 && !std::isfinite(thaw)) {
      return {};  // the deeper ones alone would overstate the limit
    }
    if (lane > 0 && !(thaw > 0 && std::isfinite(thaw) && change.reliable(lane))) {
      continue;
    }
    // Raising ln |multiplier| to zero is an imaginary change of its phase.
    const double inside = -std::log(std::abs(found->multiplier.at(lane)));
    const double ln_deeper = thaw * std::log(found->depths_m[lane] / limit_m) +
                             ln_depth(by_phase[lane] * Complex(0, -inside));
    const double depth_m = limit_m * std::exp(lane == 0 ? 0 : std::max(0.0, ln_deeper));
    Onset onset{.limit = {depth_m, change.chatter_hz(lane), found->kinds[lane]},
                .by_ln_kt = ln_depth(by_kt[lane]),
                .by_ln_kr = ln_depth(by_kr[lane])};
    for (const Changes& changes : by_mode) {
      onset.by_mode.push_back(ln_depth(changes[lane]));
    }
    onsets.push_back(std::move(onset));
  }
  std::ranges::stable_sort(onsets, {}, [](const Onset& onset) { return onset.limit.depth_m; });
  return onsets;
}

}  // namespace taplobe::exact
