#include "stability/exact/problem/milling.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stability/cut/edge_outline.h"

namespace taplobe::exact {
namespace {

/// A resonance matters once the bound on its loop gain is this; chatter takes 1.
constexpr double kGainThatMatters = 0.1;

/// Where the bound on the whole structure's gain is below this, nothing can chatter. A resonance
/// there that lies far above all that can acts as a spring, and its ringing is left unresolved.
constexpr double kGainThatChatters = 0.9;
constexpr double kFarAbove = 3;

/// A strong damper adds a fast decay after each entry, which carries too little to need resolving.
constexpr double kMostOverdamped = 1.5;

/// Delayed motion and velocity are read off the polynomials, which takes more nodes than the
/// eigenvalues themselves do.
constexpr double kInterpolationMargin = 1.3;

}  // namespace

Milling::Milling(Plane structure, const MillingCut& milling_cut)
    : plane(std::move(structure)),
      cut(milling_cut),
      teeth(cut),
      max_depth_m(std::min(cut.max_depth_m, teeth.meeting_height_m())),
      safe_depth_m(depth_of_spring_m(1 / (2 * peak_compliance(plane)))) {}

Milling Milling::fed_along(double feed_angle_rad) const {
  Milling turned = *this;
  turned.plane.axis_rad -= feed_angle_rad - cut.feed_angle_rad;
  turned.cut.feed_angle_rad = feed_angle_rad;
  return turned;
}

double Milling::spring_n_per_m(double depth_m) const {
  double spring = 0;
  for (const EdgePiece& piece : edge_pieces(cut, depth_m)) {
    const Coefficients& k = piece.coefficients;
    spring += piece.length_m * std::hypot(k.kt_pa, k.kr_pa, k.ka_pa);
  }
  return spring * teeth.most_cutting(max_depth_m);
}

double Milling::depth_of_spring_m(double n_per_m) const {
  const double most = spring_n_per_m(max_depth_m);
  if (most <= n_per_m || is_square_shouldered(cut)) {
    return most <= n_per_m ? max_depth_m : max_depth_m * n_per_m / most;
  }
  double low_m = 1e-12 * max_depth_m;
  for (double high_m = max_depth_m; high_m > 1.001 * low_m;) {
    const double middle_m = std::sqrt(low_m * high_m);
    (spring_n_per_m(middle_m) < n_per_m ? low_m : high_m) = middle_m;
  }
  return low_m;
}

bool Milling::proportional() const {
  return is_square_shouldered(cut) && teeth.twist_rad_per_m() == 0;
}

bool matters(const PlanePole& pole, double spring_n_per_m) {
  return 2 * spring_n_per_m * pole.peak_m_per_n > kGainThatMatters;
}

double Milling::top_chatter(double depth_m) const {
  const double spring = spring_n_per_m(depth_m);
  double chatters = kTwoPi * most_flexible_hz();
  for (const PlanePole& pole : plane.poles) {
    if (matters(pole, spring) && 2 * spring * pole.whole_m_per_n > kGainThatChatters) {
      chatters = std::max(chatters, std::sqrt(std::norm(pole.pole_per_s)));
    }
  }
  return chatters;
}

double Milling::waves_crossed(double rev_per_s, double depth_m) const {
  return top_chatter(depth_m) * teeth.spread_rad_per_m() * depth_m / (kTwoPi * kTwoPi * rev_per_s);
}

double Milling::top_frequency(double rev_per_s, double depth_m) const {
  const double far_squared = std::pow(kFarAbove * top_chatter(depth_m), 2);
  const double spring = spring_n_per_m(depth_m);
  double top_squared = 0;
  std::array<double, 3> mobility_per_kg{};
  for (const PlanePole& pole : plane.poles) {
    if (matters(pole, spring) && std::norm(pole.pole_per_s) < far_squared) {
      top_squared = std::max(top_squared, std::norm(pole.pole_per_s));
      for (std::size_t c = 0; c < plane.dimension; ++c) {
        mobility_per_kg[c] += 2 * (pole.response[c] * pole.force[c] * pole.pole_per_s).real();
      }
    }
  }
  // In the work, the cut is a spring and a damper on the masses.
  const double per_kg = std::max(
      {std::abs(mobility_per_kg[0]), std::abs(mobility_per_kg[1]), std::abs(mobility_per_kg[2])});
  const double in_cut = std::sqrt(top_squared + spring * per_kg);
  const double damping = depth_m * damper(rev_per_s) * per_kg;
  const bool interpolates = !teeth.even() || cut.process_damping_n_per_m > 0;
  // The force's direction turns at twice the spindle's rate.
  return (interpolates ? kInterpolationMargin : 1) *
             std::clamp(damping / 2, in_cut, kMostOverdamped * in_cut) +
         2 * kTwoPi * rev_per_s;
}

double Milling::first_guess_m() const {
  constexpr double kTypicalOverSafe = 5;
  const double duty = teeth.mean_cutting() / teeth.most_cutting(max_depth_m);
  return depth_of_spring_m(kTypicalOverSafe * spring_n_per_m(safe_depth_m) / duty);
}

double Milling::most_flexible_hz() const {
  const auto pole = std::ranges::max_element(plane.poles, {}, &PlanePole::peak_m_per_n);
  return pole == plane.poles.end() ? 0 : std::abs(pole->pole_per_s) / kTwoPi;
}

void check_speed(double rev_per_s) {
  if (!(rev_per_s > 0) || !std::isfinite(rev_per_s)) {
    throw InputError("The spindle speed must be above zero.");
  }
}

}  // namespace taplobe::exact
