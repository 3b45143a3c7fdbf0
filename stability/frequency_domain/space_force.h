#pragma once

#include <array>

#include "stability/cut/cut.h"
#include "stability/frequency_domain/compliance.h"

namespace taplobe {

/// A 3 x 3 matrix in machine axes, by its rows.
template <typename Entry>
using Square3 = std::array<std::array<Entry, 3>, 3>;

using SpaceMatrix = Square3<double>;
using SpaceCompliance = Square3<Complex>;

/// a' M b
double between(const Direction& a, const SpaceMatrix& m, const Direction& b);

/// The steady part of the response to vibration q of a cut with any edge, per unit of its depth b.
/// The force on the tool is
///   -b (K q(t) - K' q(t - T)) - b (C / V) D dq/dt.
/// In milling these are sums over the pieces of edge and the teeth, averaged over a revolution, and
/// K' = K. In turning they are those of the edge's chord.
struct SpaceForce {
  SpaceMatrix stiffness_pa{};  ///< K
  SpaceMatrix delayed_pa{};    ///< K'
  SpaceMatrix damper{};        ///< D
  double scale_pa = 0;         ///< The resultant coefficient, times the edge in the work over b.
  bool rank_one = false;       ///< Turning: K and K' push along one line.
};

SpaceForce space_force(const Cut& cut, double depth_m);

/// A depth that shows the character of an edge, for what needs its force but has no depth.
double typical_depth_m(const Cut& cut);

/// Whether one 2 x 2 problem, in proportion to the depth, is the whole of the cut on this machine.
bool is_plane_problem(const Compliance& compliance, const Cut& cut);

SpaceCompliance space_compliance(const Compliance& compliance, double frequency_hz);

SpaceCompliance product(const SpaceMatrix& m, const SpaceCompliance& g);

inline Complex trace(const SpaceCompliance& m) { return m[0][0] + m[1][1] + m[2][2]; }

/// The root of the sum of the squared entries. No eigenvalue is larger.
double frobenius(const SpaceCompliance& m);

/// The eigenvalues of a 3 x 3 matrix, in no set order.
using SpaceEigenvalues = std::array<Complex, 3>;

SpaceEigenvalues eigenvalues(const SpaceCompliance& m);

/// The eigenvalues of (K - echo K' + rub D) G, in 1/m, with echo = exp(-jwT) and rub = jw C / V.
SpaceEigenvalues loop_gains(const SpaceForce& force, const SpaceCompliance& g, Complex echo = 0,
                            Complex rub = 0);

}  // namespace taplobe
