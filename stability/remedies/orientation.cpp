#include "stability/remedies/orientation.h"

#include <algorithm>
#include <limits>

#include "base/parallel.h"
#include "stability/frequency_domain/any_speed.h"
#include "stability/frequency_domain/space_force.h"
#include "stability/remedies/dynamics.h"

namespace taplobe {
namespace {

/// 1 / max |G| at a driving point along the angle. G is symmetric, so no pair of different
/// directions for force and motion is softer than the softest driving point.
double dynamic_stiffness(const Compliance& compliance, double angle_rad) {
  const TurningCut probe{.ks_pa = 0.5, .normal_angle_rad = angle_rad};  // b = 1 / (2 ks max |G|)
  return simple_criterion_m(compliance, probe).value_or(std::numeric_limits<double>::infinity());
}

}  // namespace

double orientation_rad(const Cut& cut) {
  const auto* milling = std::get_if<MillingCut>(&cut);
  return milling != nullptr ? milling->feed_angle_rad : std::get<TurningCut>(cut).normal_angle_rad;
}

Cut with_orientation(Cut cut, double angle_rad) {
  auto* milling = std::get_if<MillingCut>(&cut);
  (milling != nullptr ? milling->feed_angle_rad : std::get<TurningCut>(cut).normal_angle_rad) =
      angle_rad;
  return cut;
}

OrientationStudy study_orientation(const Compliance& compliance, const Cut& cut,
                                   const Progress& progress) {
  constexpr std::size_t kAngles = 180;
  OrientationStudy study;
  study.present = {orientation_rad(cut), any_speed_depth_m(compliance, cut)};
  study.limits.resize(kAngles);
  std::vector<double> stiffness(kAngles);
  parallel_for(kAngles, [&](std::size_t i) {
    progress.advance("Turning the cut", static_cast<double>(i) / kAngles);
    const double angle_rad = static_cast<double>(i) * kDegree;
    study.limits[i] = {angle_rad, any_speed_depth_m(compliance, with_orientation(cut, angle_rad))};
    if (!is_plane_problem(compliance, cut) && compliance.axial) {
      // With a mode that leans out of the plane, the opposite way is another cut.
      study.limits[i].depth_m =
          std::min(study.limits[i].depth_m,
                   any_speed_depth_m(compliance, with_orientation(cut, angle_rad + kPi)));
    }
    stiffness[i] = dynamic_stiffness(compliance, angle_rad);
  });
  study.worst = std::ranges::min(study.limits, {}, &OrientedLimit::depth_m);
  study.best = std::ranges::max(study.limits, {}, &OrientedLimit::depth_m);
  if (study.best.depth_m <= study.present.depth_m * (1 + 1e-6)) {
    study.best = study.present;
  }
  const auto softest = std::ranges::min_element(stiffness);
  study.least_dynamic_stiffness_n_per_m = *softest;
  study.softest_angle_rad = static_cast<double>(softest - stiffness.begin()) * kDegree;
  return study;
}

}  // namespace taplobe
