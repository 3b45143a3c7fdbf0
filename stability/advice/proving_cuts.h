#pragma once

#include <optional>
#include <span>

#include "stability/advice/recommend.h"

namespace taplobe {

/// A cut after its simulation.
struct ProvenCut {
  RecommendedCut cut;  ///< Its depth is zero where no depth would do. Its load is not updated.

  /// Where it chattered at the depth that was asked: a depth at which it settles.
  std::optional<double> settled_m;
};

/// Simulates cuts on every machine that has modes, and makes them shallower until they hold. Its
/// calls throw InputError where a cut cannot be simulated.
class CutProver {
 public:
  CutProver(std::span<const SafeDepths> machines, const Cut& cut, const RecommendOptions& options,
            const Progress& progress);

  bool has_modes() const { return !models_.empty(); }

  /// A cut holds if it settles, keeps its tolerance across the speed margin, and does not shake
  /// violently. Where edge forces or runout can make it chatter below the limit, it must also
  /// settle at both ends of the speed margin, with its forces greater by their spread and by half
  /// the depth margin.
  ProvenCut prove(RecommendedCut cut) const;

  /// About the depth at which the surface error uses up the tolerance, from a cut no deeper than
  /// `safe_m`.
  double finishing_depth_m(double rev_per_s, double safe_m) const;

 private:
  CutOutcome outcome(const Cut& cut, double rev_per_s, double depth_m) const;
  bool withstands_doubt(double rev_per_s, double depth_m) const;

  /// The share of a cut's depth that would leave this surface error within the tolerance.
  double tolerated_share(double error_m) const;

  std::vector<const Model*> models_;
  const Cut& cut_;
  RecommendOptions options_;
  Progress progress_;
  double runout_m_ = 0;
};

}  // namespace taplobe
