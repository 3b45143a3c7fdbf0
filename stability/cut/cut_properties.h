#pragma once

#include <optional>
#include <string>

#include "base/direction.h"
#include "base/error.h"
#include "base/finding.h"
#include "stability/cut/cut.h"

namespace taplobe {

/// The resultant force per chip area, and its angle beta from the surface normal.
struct CuttingForce {
  double ks_pa = 0;
  double angle_rad = 0;
};

struct ChipFormation {
  double shear_strength_pa = 0;                  ///< S
  double friction_angle_rad = 0;                 ///< tau
  double rake_angle_rad = 0;                     ///< alpha
  double machining_constant_rad = 75 * kDegree;  ///< C = 2 (shear angle) + tau - alpha
};

/// Merchant: ks = 2 S / (sin C - sin(tau - alpha)), leaning by tau - alpha from the cutting
/// direction toward the normal. Empty where the angles leave no shear plane.
std::optional<CuttingForce> merchant_force(const ChipFormation& chip);

/// `milling`, `turning`, `boring`, `parting` or `threading`.
std::string operation_name(const Cut& cut);

const CutLimits& limits_of(const Cut& cut);
std::optional<double> diameter_of(const Cut& cut);
double coefficient_spread(const Cut& cut);
CoefficientOrigin coefficient_origin(const Cut& cut);
const std::string& material_of(const Cut& cut);

/// The same cut, searched for chatter up to another depth.
Cut with_max_depth(Cut cut, double depth_m);

/// What a cut asks of the machine. A value is empty where the cut lacks the diameter or the feed.
struct CutLoad {
  std::optional<double> cutting_speed_m_per_s;
  std::optional<double> feed_m_per_s;
  std::optional<double> removal_m3_per_s;

  /// Mean values: the removal rate times kt, and the edge force's work. Turning takes the whole of
  /// ks, which errs high. On a cone or a corner they grow with the depth, but not in proportion.
  std::optional<double> power_w;
  std::optional<double> torque_nm;
};

CutLoad cut_load(const Cut& cut, double rev_per_s, double depth_m);

/// Values that can be computed with but are probably mistakes, and limits that cannot be applied.
Findings cut_findings(const Cut& cut);

}  // namespace taplobe
