#pragma once

#include <optional>
#include <vector>

#include "base/finding.h"
#include "stability/lobes/limit_band.h"
#include "stability/lobes/lobes.h"

namespace taplobe {

struct SolvedPoints {
  std::vector<LobePoint> points;
  Findings findings;
};

/// See LobesOptions.
struct Wanted {
  bool band = false;
  bool worst_feed = false;
};

inline Wanted wanted_by(const LobesOptions& options) { return {options.band, options.worst_feed}; }

/// One structure, readied once for many cuts and speeds. It picks the method, adds the band and
/// holds a poor fit against the measured lines. It keeps a reference to the structure.
class LimitSolver {
 public:
  LimitSolver(const Structure& structure, Method method);

  const Structure& structure() const { return structure_; }
  const Compliance& compliance() const { return whole_; }

  /// The measured lines that overrule a poor fit; empty for any other.
  const std::optional<Compliance>& overruling() const { return overruling_; }

  /// What the method, or the use of lines without a fit, leaves in doubt at any speed.
  Findings findings(const Cut& cut) const;

  /// Merritt's simple criterion; empty for milling.
  std::optional<double> simple_criterion(const Cut& cut) const;

  /// Whether the exact milling solver is in play. Throws InputError where it was asked for but has
  /// no modes to work on.
  bool uses_floquet(const Cut& cut) const;

  SolvedPoints solve(const Cut& cut, const std::vector<double>& rev_per_s, Wanted wanted,
                     const Progress& progress) const;

  /// The any-speed limit of turning or of the average method.
  LimitEstimate asymptote(const Cut& cut, Wanted wanted) const;

 private:
  /// The fastest speed that `automatic` leaves to the average method; zero for none.
  double average_up_to(const MillingCut& cut) const;

  std::vector<LobePoint> border_points(const Cut& cut, const std::vector<double>& rev_per_s,
                                       Wanted wanted, const Progress& progress) const;
  void add_border_bands(std::vector<LobePoint>& points, const Cut& cut,
                        const Progress& progress) const;
  SolvedPoints floquet_points(const MillingCut& cut, const std::vector<double>& rev_per_s,
                              Wanted wanted, const Progress& progress) const;

  /// Gives each point that has no band the average method's, scaled to its limit.
  void borrow_bands(std::vector<LobePoint>& points, const MillingCut& cut,
                    const Progress& progress) const;

  /// Finds again each band whose low side lies further off than first order can tell.
  void mend_overreaching_bands(const std::vector<LobePoint*>& points, const MillingCut& cut,
                               const Progress& progress) const;

  const Structure& structure_;
  Method method_;
  Compliance unfitted_;
  Compliance whole_;
  std::optional<Compliance> overruling_;
  Findings findings_;
  DrawnMachines machines_;
};

}  // namespace taplobe
