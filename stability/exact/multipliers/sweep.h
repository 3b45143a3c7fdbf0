#pragma once

#include <optional>
#include <vector>

#include "stability/cut/limit.h"
#include "stability/exact/collocation/loop.h"

namespace taplobe::exact {

/// A depth at which multipliers pass the unit circle.
struct Border {
  double depth_m = 0;
  double phase_rad = 0;
  int leaving = 0;  ///< How many leave it as the cut gets deeper; negative if they return.

  Instability kind() const {
    if (leaving % 2 == 0) {
      return Instability::hopf;
    }
    return phase_rad == 0 ? Instability::fold : Instability::flip;
  }
};

struct SweepOptions {
  /// The helix lag is held at what it is in a cut this deep. Straight teeth do not depend on it.
  double frozen_m = 0;

  double reach_m = 0;      ///< Deeper borders are not looked for.
  double all_up_to_m = 0;  ///< Of the borders past this depth, only the first is wanted.
  double work_limit = 0;   ///< It gives up when Arnoldi::work() gets there.
};

struct Sweep {
  std::vector<Border> borders;  ///< Shallowest first.
  bool converged = false;
  double sure_up_to_m = 0;  ///< If not converged: no border below this is missing or wrong.

  std::optional<Loop> loop;
  std::vector<double> last_phases_rad;  ///< Those whose gains the Arnoldi solver still holds.
};

/// Follows the loop's gains once round the unit circle.
Sweep sweep_borders(const Milling& milling, double rev_per_s, const SweepOptions& options,
                    Arnoldi& arnoldi);

/// The strongest line of the vibration at one of the borders of the last sweep.
double chatter_hz(const Milling& milling, Sweep& sweep, const Border& border, Arnoldi& arnoldi);

}  // namespace taplobe::exact
