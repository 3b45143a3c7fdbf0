#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fitting/coupling/taking_off/fit_spindle.h"
#include "stability/advice/advice.h"

namespace taplobe {

/// A predicted tool as a tap would give it, if the prediction were exact: with no band, and nothing
/// taken off for the band's tail.
Structure taken_as_tapped(Structure structure);

/// The cutter that sticks out by `overhang_m`: its last segment below the joint is shorter or
/// longer, and the holder grips as much shank as before. Throws InputError where the flutes would
/// be in the holder, or the cutter has no plain shank.
coupling::Assembly with_overhang(coupling::Assembly assembly, double overhang_m);

/// From two of the shank's diameters shorter, as far as the flutes allow, to two longer.
std::vector<double> usual_overhangs_m(const coupling::Assembly& assembly);

struct OverhangPoint {
  double overhang_m = 0;
  double resonance_hz = 0;  ///< Of the highest peak.

  /// What a tap would allow if it bore the prediction out. It shows where a mode of the cutter
  /// meets one of the spindle, which the doubts of a prediction blur.
  std::optional<RecommendedCut> expected;

  /// What may be cut without a tap; empty with a stop.
  std::optional<RecommendedCut> safe;
  Findings findings;
};

struct OverhangStudy {
  std::vector<OverhangPoint> points;  ///< By rising overhang.
  std::size_t present = 0;            ///< The assembly as it is described.

  /// By the expected removal rate, among those with no stop. A length must gain 3% to win over a
  /// shorter one, and over the present one. While a joint is unknown no longer one wins, since
  /// nobody can say at which length the modes meet.
  std::size_t best = 0;

  /// Those of the present and of the best point, and a note of any others that have a stop.
  Findings findings;
};

/// Predicts the tool at each overhang and at its own, and finds the best cut of each. `beside`
/// holds whatever else is known, such as the workpiece's modes or a rigid direction.
OverhangStudy study_overhang(const coupling::SpindleFit& fit, const coupling::Assembly& assembly,
                             const Model& beside, std::vector<double> overhangs_m, const Cut& cut,
                             const LobesOptions& options, const Progress& progress = {});

/// Speed times depth, to which the removal rate is proportional; zero for none.
inline double swept_m_per_s(const std::optional<RecommendedCut>& cut) {
  return cut ? cut->rev_per_s * cut->depth_m : 0;
}

}  // namespace taplobe
