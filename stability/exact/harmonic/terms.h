#pragma once

#include <span>
#include <vector>

#include "stability/exact/eigenvalues/lanes.h"
#include "stability/exact/problem/milling.h"

// A vibration whose multiplier is exp(j phase) consists of lines at w_l = (phase + 2 pi l) /
// period. It sustains itself where the lines F_l of its force obey
//   F_k + sum over l and the terms t of  T^t_(k - l) f_t(w_l) G(w_l) F_l = 0.
// T_m is harmonic m of the term's matrix as the cutter turns.

namespace taplobe::exact {

struct Term {
  enum class Kind {
    /// A tooth with one delay: f = 1 - exp(-j w delay).
    regenerative,
    /// Where helixes differ, the delay changes along the edge. The present motion of all teeth is
    /// then
    /// one term, with f = 1,
    present,
    /// and each tooth's delayed motion is interpolated between lines at Chebyshev's nodes, a term
    /// for each.
    delayed,
    /// Process damping of all teeth: f = j w C / V.
    damper
  };
  Kind kind = Kind::regenerative;
  std::size_t tooth = 0;
  double line = 0;    ///< Of a node: w period / 2 pi,
  double weight = 0;  ///< and its weight in the barycentric formula.
};

/// The terms and the lines of the system at one speed. The lines run from l = -count / 2 up, in
/// packs of kLanes.
struct Lines {
  double rev_per_s = 0;
  double period_s = 0;
  std::size_t packs = 0;
  std::vector<Term> terms;
  double middle_m = 0;  ///< The height whose delay goes into f; T has the rest.

  std::size_t count() const { return packs * kLanes; }
  double omega_rad_per_s(double phase_rad, std::size_t line) const {
    return (phase_rad + kTwoPi * static_cast<double>(line) - kPi * static_cast<double>(count())) /
           period_s;
  }
};

/// One for each tooth of a period, as if it had one delay, and then any damper.
std::vector<Term> plain_terms(const Milling& milling);

/// For cuts up to `depth_m`, with delayed motion right to about `tolerance`. It has no terms where
/// that would take too many.
Lines lines_of(const Milling& milling, double rev_per_s, std::size_t packs, double depth_m,
               double tolerance);

/// Each term's f at each line, term after term.
void find_factors(const Milling& milling, const Lines& lines, double phase_rad,
                  std::vector<Lanes>& factors);

}  // namespace taplobe::exact
