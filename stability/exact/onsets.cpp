#include <algorithm>
#include <cmath>

#include "stability/exact/exact.h"
#include "stability/exact/first_limit.h"
#include "stability/exact/sweep.h"

namespace taplobe {
namespace {

using exact::Border;
using exact::kLanes;
using exact::Lanes;
using exact::Loop;
using exact::Milling;
using Changes = std::array<Complex, kLanes>;

constexpr double kOnsetReach = 1.6;  // over the limit
constexpr double kNudge = 1e-7;      // for differences
constexpr std::size_t kParameters = 4;

/// First-order changes of ln(gain) at up to kLanes borders at once. With the loop's right and left
/// eigenvectors x and y, a change dL of the loop changes the gain by y' dL x / y' x.
class Perturbation {
 public:
  Perturbation(const Milling& milling, Loop& loop, std::span<const Border> borders)
      : milling_(milling), loop_(loop), borders_(borders) {
    for (const Border& border : borders) {
      phases_.push_back(border.phase_rad);
    }
    multiplier_ = exact::multipliers_at(phases_);
  }

  bool find_eigenvectors(exact::Arnoldi& arnoldi) {
    // The left eigenvector is the force in the same cut with time running backward.
    Loop backward(milling_.plane, reversed(loop_.mesh), adjoint(loop_.force, loop_.mesh));
    motion_ = eigenvectors(loop_, arnoldi);
    const std::vector<Lanes> backward_motion = eigenvectors(backward, arnoldi);
    if (motion_.empty() || backward_motion.empty()) {
      return false;
    }
    force_ = loop_.force_of(multiplier_, motion_);
    const std::vector<Lanes> left = backward.force_of(multiplier_, backward_motion);
    const std::size_t nodes = loop_.mesh.weights_s.size();
    for (std::size_t i = 0; i < left.size(); ++i) {
      left_.push_back(loop_.mesh.weights_s[i / 2] * left[2 * (nodes - 1 - i / 2) + i % 2]);
    }
    whole_ = project(loop_.green, multiplier_, force_);
    return true;
  }

  Changes by_phase() {
    const Lanes turned = multiplier_ * exact::in_all_lanes(std::polar(1.0, kNudge));
    return slope(project(loop_.green, turned, loop_.force_of(turned, motion_)), whole_);
  }

  /// For a cutting force that differs from the loop's by a nudge of something.
  Changes by_force(const exact::CuttingForce& nudged) {
    std::vector<Lanes> force(force_.size());
    nudged.apply(conj(multiplier_), motion_.data(), force.data());
    return slope(project(loop_.green, multiplier_, force), whole_);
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
    const int place = strongest_line(milling_.plane, loop_.mesh, lane_of(force_, lane),
                                     {0, phases_[lane] / period_s});
    return exact::line_hz(phases_[lane], place, period_s);
  }

 private:
  std::vector<Lanes> eigenvectors(Loop& loop, exact::Arnoldi& arnoldi) const {
    if (!loop.find_gains(multiplier_, 1 / borders_.back().depth_m, arnoldi)) {
      return {};
    }
    Lanes gains;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const Border& border = borders_[std::min(lane, borders_.size() - 1)];
      gains.set(lane, arnoldi.nearest(lane, 1 / border.depth_m));
    }
    return arnoldi.eigenvectors(gains);
  }

  Lanes project(exact::Green& green, const Lanes& multiplier,
                const std::vector<Lanes>& force) const {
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
    exact::Green green(exact::feed_plane(poles, milling_.cut.feed_angle_rad), loop_.mesh);
    return project(green, multiplier_, force_);
  }

  Changes slope(const Lanes& nudged, const Lanes& plain) const {
    Changes changes;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      changes[lane] = (nudged.at(lane) - plain.at(lane)) / (kNudge * whole_.at(lane));
    }
    return changes;
  }

  const Milling& milling_;
  Loop& loop_;
  std::span<const Border> borders_;
  std::vector<double> phases_;
  Lanes multiplier_;
  Lanes whole_;  ///< y' L x.
  std::vector<Lanes> motion_;
  std::vector<Lanes> force_;
  std::vector<Lanes> left_;  ///< With the mesh's weights.
};

/// The structure in two coordinates, since a mode may turn, and the same with nudged coefficients.
struct Variants {
  Milling plain;
  Milling more_kt;
  Milling more_kr;
};

std::vector<Onset> onsets_near(const Model& model, const Variants& variants, double rev_per_s,
                               double limit_m, exact::Arnoldi& arnoldi) {
  const Milling& milling = variants.plain;
  const double reach_m = kOnsetReach * limit_m;
  exact::Sweep sweep = sweep_borders(milling, rev_per_s,
                                     {.frozen_m = limit_m,
                                      .reach_m = reach_m,
                                      .all_up_to_m = reach_m,
                                      .work_limit = arnoldi.work() + exact::kWorkForOneSpeed},
                                     arnoldi);
  std::erase_if(sweep.borders, [&](const Border& border) {
    return border.leaving < 0 || border.depth_m < 0.99 * limit_m;
  });
  sweep.borders.resize(std::min(sweep.borders.size(), kLanes));
  if (sweep.borders.empty()) {
    return {};
  }
  Perturbation change(milling, *sweep.loop, sweep.borders);
  if (!change.find_eigenvectors(arnoldi)) {
    return {};
  }
  const auto by_cut = [&](const Milling& variant, double depth_m) {
    return change.by_force(cutting_force(variant, sweep.loop->mesh, rev_per_s, depth_m));
  };
  const Changes by_phase = change.by_phase();
  const Changes by_depth = by_cut(milling, (1 + kNudge) * limit_m);
  const Changes by_kt = by_cut(variants.more_kt, limit_m);
  const Changes by_kr = by_cut(variants.more_kr, limit_m);
  std::vector<Changes> by_mode;
  for (const Mode& mode : model.modes) {
    std::ranges::copy(change.by_mode(mode), std::back_inserter(by_mode));
  }

  std::vector<Onset> onsets;
  for (std::size_t lane = 0; lane < sweep.borders.size(); ++lane) {
    // Depth times gain stays 1: (1 + by_depth) d ln(depth) + by_phase d phase + change = 0.
    const auto ln_depth = [&](Complex gain_change) {
      const Complex across = std::conj(by_phase[lane]);
      return -(gain_change * across).imag() / ((1.0 + by_depth[lane]) * across).imag();
    };
    // The loop was frozen at the limit, so a deeper border moves once the helix lag follows it.
    const double thaw = -ln_depth(1);
    if (!(thaw > 0) || !std::isfinite(thaw)) {
      continue;
    }
    const Border& border = sweep.borders[lane];
    const double depth_m = limit_m * std::pow(std::max(1.0, border.depth_m / limit_m), thaw);
    Onset onset{.limit = {depth_m, change.chatter_hz(lane), border.kind()},
                .by_ln_kt = ln_depth(by_kt[lane]),
                .by_ln_kr = ln_depth(by_kr[lane])};
    for (const Changes& changes : by_mode) {
      onset.by_mode.push_back(ln_depth(changes[lane]));
    }
    onsets.push_back(std::move(onset));
  }
  std::ranges::sort(onsets, {}, [](const Onset& onset) { return onset.limit.depth_m; });
  return onsets;
}

}  // namespace

std::vector<std::vector<Onset>> exact_onsets(const Model& model, const MillingCut& cut,
                                             std::span<const double> rev_per_s,
                                             const Progress& progress) {
  const Poles poles = poles_of(model);
  const Milling plain(exact::feed_plane(poles, cut.feed_angle_rad), cut);
  Variants variants{plain, plain, plain};
  variants.more_kt.cut.kt_pa *= 1 + kNudge;
  variants.more_kr.cut.kr_pa *= 1 + kNudge;
  MillingCut deeper = cut;
  deeper.max_depth_m *= kOnsetReach;

  std::vector<std::vector<Onset>> onsets(rev_per_s.size());
  const auto take = [&](std::size_t i, const ExactLimit& found, exact::Arnoldi& arnoldi) {
    if (found.limit && found.converged) {
      onsets[i] = onsets_near(model, variants, rev_per_s[i], found.limit->depth_m, arnoldi);
    }
  };
  exact::for_each_limit(Milling(poles, deeper), rev_per_s, progress, take);
  return onsets;
}

std::optional<Limit> perturbed_limit(std::span<const Onset> onsets,
                                     std::span<const double> mode_changes, double ln_kt_change,
                                     double ln_kr_change) {
  std::optional<Limit> least;
  for (const Onset& onset : onsets) {
    double ln_change = onset.by_ln_kt * ln_kt_change + onset.by_ln_kr * ln_kr_change;
    for (std::size_t i = 0; i < std::min(mode_changes.size(), onset.by_mode.size()); ++i) {
      ln_change += onset.by_mode[i] * mode_changes[i];
    }
    const double depth_m = onset.limit.depth_m * std::exp(ln_change);
    if (!least || depth_m < least->depth_m) {
      least = Limit{depth_m, onset.limit.chatter_hz, onset.limit.kind};
    }
  }
  return least;
}

}  // namespace taplobe
