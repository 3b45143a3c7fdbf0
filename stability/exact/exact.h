#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/finding.h"
#include "base/progress.h"
#include "fitting/model.h"
#include "stability/cut/cut.h"
#include "stability/cut/limit.h"
#include "stability/exact/problem/poles.h"

/// The stability of milling from the Floquet multipliers of its periodic delay equation, for any
/// cutter that MillingCut describes (runout apart). docs/methods/exact-method.md has the equations.
///
/// The period is the time after which the cutter repeats: one tooth, or a group of teeth where
/// pitch or helix are uneven. Multipliers, and so the kind of an instability, refer to it.
namespace taplobe {

/// A depth at which a vibration starts to grow, and how ln(depth) moves with the inputs.
struct Onset {
  Limit limit;  ///< May lie past the cut's maximum depth.

  /// By (ln frequency, ln damping ratio, ln stiffness, angle in rad) of each mode in turn, which is
  /// the order of Model::covariance.
  std::vector<double> by_mode;
  double by_ln_kt = 0;
  double by_ln_kr = 0;
};

/// How a vibration is described. Both are exact; `automatic` takes the quicker at each speed.
/// Harmonics fall back on collocation where they cannot be used.
enum class Discretisation { automatic, collocation, harmonics };

/// First order says nothing of onsets that lie further past the limit than this factor.
inline constexpr double kWidestOnsetReach = 1.6;

struct ExactOptions {
  /// The limit is then the least over all directions of feed, not that at the cut's own.
  bool every_direction = false;
  /// With 1 or more, the onsets up to this many times the limit are found too. They need modes.
  double onset_reach = 0;
  /// Leaves out the onsets where they would cost several times as much as a costly limit.
  bool quick_onsets_only = false;
  Discretisation discretisation = Discretisation::automatic;
  /// For exact_lobes(): none, or about the limit at each speed. They save time where the speeds
  /// lie far apart, and do not steer the answer.
  std::span<const double> guesses_m;
};

struct ExactLimit {
  std::optional<Limit> limit;  ///< Empty where no depth up to the cut's maximum chatters.
  bool converged = true;       ///< False: the limit is only a bound, on the shallow side.
  double feed_angle_rad = 0;   ///< At which it holds.
  std::vector<Onset> onsets;   ///< If asked for: see exact_onsets().
};

struct ExactLobes {
  std::vector<std::optional<Limit>> limits;  ///< One for each speed.
  std::vector<bool> converged;               ///< One for each speed.
  std::vector<double> feed_angles_rad;       ///< One for each speed.
  std::vector<std::vector<Onset>> onsets;    ///< One list for each speed.
  Findings findings;                         ///< Names the speeds that did not converge.
};

/// The first depth that chatters at each speed, on all cores. Speeds in order run fastest.
ExactLobes exact_lobes(const Model& model, const MillingCut& cut, std::span<const double> rev_per_s,
                       const Progress& progress = {}, const ExactOptions& options = {});
ExactLobes exact_lobes(const Poles& poles, const MillingCut& cut, std::span<const double> rev_per_s,
                       const Progress& progress = {}, const ExactOptions& options = {});

ExactLimit exact_limit(const Model& model, const MillingCut& cut, double rev_per_s,
                       const Progress& progress = {}, const ExactOptions& options = {});
ExactLimit exact_limit(const Poles& poles, const MillingCut& cut, double rev_per_s,
                       const Progress& progress = {}, const ExactOptions& options = {});

/// How the slowest-dying, or fastest-growing, vibration behaves at one depth. A depth past the
/// first limit can be stable again, above an island.
struct ExactVerdict {
  bool stable = false;
  Complex multiplier;       ///< Its factor from one period to the next; Im >= 0.
  double growth_per_s = 0;  ///< ln |multiplier| / period.
  double chatter_hz = 0;    ///< Its strongest line.
  Instability kind = Instability::hopf;
  bool converged = true;  ///< False: `stable` errs toward false, and the rest means nothing.
  Findings findings;
};

ExactVerdict exact_verdict(const Model& model, const MillingCut& cut, double rev_per_s,
                           double depth_m);
ExactVerdict exact_verdict(const Poles& poles, const MillingCut& cut, double rev_per_s,
                           double depth_m);

/// Two depths at one speed. The second may be kNoChatter, which no limit exceeds.
struct Bracket {
  double rev_per_s = 0;
  double low_m = 0;
  double high_m = 0;
};

/// For each, whether the multipliers at its two depths show that the limit lies between them. With
/// few modes that takes a fraction of the time of finding it. False also where they leave it open:
/// next to a flip or fold, above whose island a cut is stable again.
std::vector<bool> limits_lie_between(const Model& model, const MillingCut& cut,
                                     std::span<const Bracket> brackets, const Progress& progress);

/// For each speed, the limit, as exact_lobes() gives it, and the next few onsets above it,
/// shallowest first: those that a slightly different machine could meet first. Empty where there is
/// none, or where the sensitivities cannot be trusted, as with dozens of waves in a heavily damped
/// interrupted cut.
std::vector<std::vector<Onset>> exact_onsets(const Model& model, const MillingCut& cut,
                                             std::span<const double> rev_per_s,
                                             const Progress& progress = {});

/// The limit after small changes to the inputs: the least of the onsets, each moved to first order
/// in its logarithm. `mode_changes` is in the order of Onset::by_mode. Good while frequencies move
/// by less than about their damping ratio. For more, use that raising every frequency by a factor
/// is the same as lowering the speed by it. The result is not cut off at the maximum depth.
std::optional<Limit> perturbed_limit(std::span<const Onset> onsets,
                                     std::span<const double> mode_changes, double ln_kt_change = 0,
                                     double ln_kr_change = 0);

/// What collocation faces at one speed. Its cost grows with about the square of the waves.
struct ExactEffort {
  double waves_between_teeth = 0;  ///< Of the most flexible mode.
  double waves_resolved = 0;       ///< Of the fastest mode that matters, in the cut, in a period.
  bool feasible = true;            ///< False: exact_lobes() would give only its shallow bound.
};

ExactEffort exact_effort(const Model& model, const MillingCut& cut, double rev_per_s);
ExactEffort exact_effort(const Poles& poles, const MillingCut& cut, double rev_per_s);

}  // namespace taplobe
