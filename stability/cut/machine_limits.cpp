#include "stability/cut/machine_limits.h"

#include <algorithm>
#include <cmath>

#include "stability/cut/cut_properties.h"
#include "stability/cut/force_law.h"

namespace taplobe {

std::optional<double> available_power_w(const CutLimits& limits, double rev_per_s) {
  const std::vector<SpindlePower>& curve = limits.power_curve;
  if (curve.empty()) {
    return limits.max_power_w;
  }
  const auto next = std::ranges::lower_bound(curve, rev_per_s, {}, &SpindlePower::rev_per_s);
  double power_w = curve.back().power_w * curve.back().rev_per_s / rev_per_s;
  if (next != curve.end()) {
    const SpindlePower last = next == curve.begin() ? SpindlePower{} : *(next - 1);
    power_w = std::lerp(last.power_w, next->power_w,
                        (rev_per_s - last.rev_per_s) / (next->rev_per_s - last.rev_per_s));
  }
  return std::min(power_w, limits.max_power_w.value_or(power_w));
}

std::optional<double> assumed_top_cutting_speed(const Cut& cut) {
  // Aluminium is milled at up to 2000 m/min, and stays below 1200 MPa at any usual chip. Steel, at
  // about 2000 MPa, is milled at up to 700, and ceramic edges take even nickel alloys to 500.
  constexpr double kLightMetalMPerS = 2000.0 / 60;
  constexpr double kLightMetalPa = 1.2e9;
  constexpr double kHardMetalMPerS = 500.0 / 60;
  // A lathe tool has no rest in which to cool, and a parting blade or a threading tip little body.
  constexpr double kTurningShare = 0.6;
  constexpr double kPartingShare = 0.35;
  if (limits_of(cut).max_cutting_speed_m_per_s) {
    return std::nullopt;
  }
  const double milling_m_per_s =
      std::clamp(kLightMetalMPerS * std::pow(kLightMetalPa / leading_coefficient_pa(cut), 2),
                 kHardMetalMPerS, kLightMetalMPerS);
  const auto* turning = std::get_if<TurningCut>(&cut);
  if (turning == nullptr) {
    return milling_m_per_s;
  }
  const bool slender = turning->operation == TurningOperation::parting ||
                       turning->operation == TurningOperation::threading;
  return milling_m_per_s * (slender ? kPartingShare : kTurningShare);
}

}  // namespace taplobe
