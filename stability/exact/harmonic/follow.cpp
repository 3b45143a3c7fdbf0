#include "stability/exact/harmonic/follow.h"

#include <algorithm>
#include <cmath>

namespace taplobe::exact {
namespace {

constexpr int kMostSteps = 30;
constexpr double kLongestDepthStep = 0.2;  // of its logarithm
constexpr double kFarFromBorder = 0.7;
constexpr double kStepBack = 0.08;
constexpr double kLongestTurnRad = 0.12;
/// Newton's last step is not checked once it is this short; a twentieth of it is left in doubt.
constexpr double kLastStep = 2e-3;
/// What turning the feed further may still promise, in ln(depth), when it is left.
constexpr double kLastTurnGain = 6e-4;
/// A gain goes with the cosine of twice the turn; this is the bend where a quarter of it does.
constexpr double kUsualBend = 1;
constexpr double kLeastBend = 0.05;

/// A residue times this has a real part that the phase cannot change, and that is above zero where
/// the vibration grows.
Complex to_excess(const Residue& residue) {
  return is_real(residue)
             ? -1
             : Complex(0, -1) * std::conj(residue.by_phase) / std::abs(residue.by_phase);
}

/// The excess and its slope at one depth, with the feed turned to where it is greatest.
struct Excess {
  double ln_depth = 0;
  double value = 0;
  double slope = 0;
};

/// Secant steps in the turn of the feed, toward the greatest excess.
class Turning {
 public:
  /// Returns the step, and what it adds to the excess.
  std::pair<double, double> step(double turn_rad, double slope) {
    if (last_ && std::abs(turn_rad - last_->first) > (slope * last_->second < 0 ? 1e-4 : 0.01)) {
      bend_ = std::max(kLeastBend, (last_->second - slope) / (turn_rad - last_->first));
      known_ = true;
    }
    // Once the top has been passed, it lies within the last step.
    if (last_ && slope * last_->second < 0) {
      longest_rad_ =
          std::min(longest_rad_, std::max(std::abs(turn_rad - last_->first), longest_rad_ / 4) / 2);
    }
    last_ = {turn_rad, slope};
    const double step_rad = std::clamp(slope / bend_, -longest_rad_, longest_rad_);
    return {step_rad, step_rad * (slope - bend_ * step_rad / 2)};
  }

  /// By how much the gain of a step may have been underrated.
  double doubt() const { return known_ ? 1.5 : 4; }

 private:
  std::optional<std::pair<double, double>> last_;
  double bend_ = kUsualBend;
  double longest_rad_ = kLongestTurnRad;
  bool known_ = false;
};

/// Steps in depth toward the first zero of the excess, or toward its top where it falls again.
class Deepening {
 public:
  /// Empty where the excess has a top below zero.
  std::optional<double> step(const Excess& here) {
    if (here.slope > 0) {
      rising_ = here;
    } else {
      falling_ = here;
    }
    const double newton = here.slope > 0 ? -here.value / here.slope : -kStepBack;
    if (!falling_ ||
        (here.slope > 0 && (here.value > 0 || here.ln_depth + newton < falling_->ln_depth)) ||
        !rising_ || rising_->ln_depth >= falling_->ln_depth) {
      if (here.slope <= 0 && here.value - 1.5 * kStepBack * here.slope < 0) {
        return std::nullopt;
      }
      return std::clamp(newton, -kLongestDepthStep, kLongestDepthStep);
    }
    // A hump lies below both its tangents.
    const double span = falling_->ln_depth - rising_->ln_depth;
    const double to_meeting = (falling_->value - rising_->value - falling_->slope * span) /
                              (rising_->slope - falling_->slope);
    if (falling_->value < 0 &&
        (rising_->value + rising_->slope * std::clamp(to_meeting, 0.0, span) < 0 ||
         span < kLastStep)) {
      return std::nullopt;
    }
    const double to_top = span * rising_->slope / (rising_->slope - falling_->slope);
    return rising_->ln_depth + std::clamp(to_top, 0.2 * span, 0.8 * span) - here.ln_depth;
  }

 private:
  std::optional<Excess> rising_;
  std::optional<Excess> falling_;
};

}  // namespace

bool is_real(const Residue& residue) {
  return is_real_phase(residue.place.phase_rad) &&
         std::abs(residue.value.imag()) < 1e-4 + 0.1 * std::abs(residue.value.real());
}

Complex to_ln_depth(const Residue& residue) {
  return -to_excess(residue) / (to_excess(residue) * residue.by_ln_depth).real();
}

Followed follow(Vibration& vibration, Place start, const PhaseSteps& steps,
                const FollowOptions& options) {
  Followed result;
  Turning turning;
  Deepening deepening;
  for (Place place = start; result.path.size() < kMostSteps;) {
    const std::optional<Residue> found = vibration.residue_at(place);
    if (!found) {
      return result;
    }
    const Residue& residue = result.path.emplace_back(*found);
    if (std::abs(residue.value) > kFarFromBorder) {
      result.end = Followed::End::none;
      return result;
    }
    const Complex across = to_excess(residue);
    const auto [turn_rad, gain] =
        options.turns ? turning.step(place.turn_rad, (across * residue.by_turn).real())
                      : std::pair(0.0, 0.0);
    const Excess excess{place.ln_depth, (across * residue.value).real() + gain,
                        (across * residue.by_ln_depth).real()};

    // The residue is trusted along a straight line only as far as it is small.
    const double doubt =
        std::norm(residue.value) + 0.1 * std::abs(residue.value) + (turning.doubt() - 1) * gain;
    const double to_ceiling = std::log(options.ceiling_m) - place.ln_depth;
    const bool past_ceiling = excess.slope > 0 && to_ceiling < kLongestDepthStep &&
                              excess.value + doubt +
                                      std::max(0.0, to_ceiling) * (excess.slope + to_ceiling) +
                                      std::min(0.0, to_ceiling) * excess.slope / 2 <
                                  0;
    std::optional<double> deeper = 0;
    if (past_ceiling ||
        !(deeper = excess.slope <= 0 && doubt > std::max(0.3 * std::abs(excess.value), kLastStep)
                       ? 0
                       : deepening.step(excess))) {
      result.end = Followed::End::none;
      return result;
    }

    Place next{place.ln_depth + *deeper, place.phase_rad, place.turn_rad + turn_rad};
    const double phase_rad = is_real(residue) ? 0 : -(residue.at(next) / residue.by_phase).real();
    next.phase_rad += phase_rad;
    const double moved = std::abs(*deeper) + std::abs(residue.by_phase * phase_rad);
    if (excess.slope > 0 && moved < kLastStep * std::min(1.0, 2 * excess.slope) &&
        turning.doubt() * gain < kLastTurnGain * excess.slope) {
      result.end = Followed::End::border;
      result.border = next;
      return result;
    }
    const double longest_rad =
        steps.step_rad(std::abs(std::remainder(place.phase_rad, kTwoPi))) / 2;
    const double share = std::min(1.0, longest_rad / std::abs(phase_rad));
    place = {place.ln_depth + share * *deeper, place.phase_rad + share * phase_rad,
             place.turn_rad + share * turn_rad};
  }
  return result;
}

}  // namespace taplobe::exact
