#pragma once

#include <optional>
#include <span>
#include <vector>

#include "stability/exact/collocation/cutting_force.h"
#include "stability/exact/collocation/green.h"
#include "stability/exact/eigenvalues/arnoldi.h"

namespace taplobe::exact {

/// The way round from motion through the cut's force back to motion, for each metre of depth and
/// for a vibration that repeats with the multiplier exp(j phase). That vibration sustains itself in
/// a cut of depth a where the loop has the eigenvalue, or gain, 1 / a.
struct Loop {
  Loop(const Plane& plane, Mesh loop_mesh, CuttingForce loop_force);

  Mesh mesh;
  CuttingForce force;
  Green green;

  std::size_t unknowns() const { return force.now.rows(); }

  /// Finds the gains that are near the positive real axis and above `least_gain_per_m`.
  bool find_gains(const Lanes& multiplier, double least_gain_per_m, Arnoldi& arnoldi);

  /// The multipliers need not lie on the unit circle here.
  std::vector<Lanes> force_of(const Lanes& multiplier, const std::vector<Lanes>& motion) const;

 private:
  std::vector<Lanes> scratch_;
};

/// The loop with the edges engaged as in a cut `depth_m` deep, resolved for depths up to `reach_m`.
/// Empty if it is too large, or has more than `most_unknowns`.
std::optional<Loop> make_loop(const Milling& milling, double rev_per_s, double depth_m,
                              double reach_m, std::size_t most_unknowns = kMaxUnknowns);

/// exp(j phase) for up to kLanes phases, exactly real at 0 and pi. The last fills the spare lanes.
Lanes multipliers_at(std::span<const double> phases_rad);

/// A vibration with the exponent s = ln(multiplier) / period has lines one period's frequency
/// apart. Gives the place of the strongest in the motion under `force`: its frequency is
/// |Im s + 2 pi place / period|.
int strongest_line(const Plane& plane, const Mesh& mesh, std::span<const Complex> force,
                   Complex exponent_per_s);

double line_hz(double phase_rad, int place, double period_s);

std::vector<Complex> lane_of(const std::vector<Lanes>& vector, std::size_t lane);

}  // namespace taplobe::exact
