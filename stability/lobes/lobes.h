#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "base/finding.h"
#include "base/progress.h"
#include "stability/cut/cut.h"
#include "stability/cut/limit.h"
#include "stability/lobes/speeds.h"
#include "stability/lobes/structure.h"

namespace taplobe {

/// How milling is solved; turning has one method, which is exact. `automatic` is exact, except for
/// FRFs without a fit, and at low speeds in a cut whose force is steady, where the two are the
/// same.
enum class Method { automatic, exact, average };

/// `auto`, `exact` or `average`.
std::string to_string(Method method);

struct LobesOptions {
  SpeedChoice speeds;
  Method method = Method::automatic;
  bool band = true;  ///< Whether to work out the 90% band, where anything is uncertain.

  /// Exact milling: whether speeds outside the chart are searched for the any-speed depth too.
  bool sweep = true;
  /// For a cut that feeds every way: each limit is the least over all directions, and not that at
  /// the cut's feed angle.
  bool worst_feed = false;
};

/// The limit lies between these with 90% probability; either may be kNoChatter.
struct DepthBand {
  double low_m = 0;
  double high_m = 0;
};

struct DirectedLimit {
  Limit limit;
  double feed_angle_rad = 0;
};

/// A limit with its doubts.
struct LimitEstimate {
  std::optional<Limit> limit;     ///< Empty: no chatter up to the cut's maximum depth.
  std::optional<DepthBand> band;  ///< Empty: nothing is known to be uncertain.

  /// Only for a poor fit: the limit straight from the measured lines. `limit` is then the shallower
  /// of this and the fit's.
  std::optional<Limit> measured;
  double feed_angle_rad = 0;  ///< At which `limit` holds.
  /// For a cut that feeds every way, the least limit of all directions. Only stability/advice sets
  /// it.
  std::optional<DirectedLimit> worst;

  double depth_m() const { return depth_of(limit); }

  /// The depth that holds with every doubt allowed for. Only stability/advice sets it.
  std::optional<double> safe_m;

  /// `safe_m`; until that is set, the band's low side or the limit. It may be kNoChatter.
  double safe_depth_m() const;

  void lower_safe_depth(double depth_m) { safe_m = std::min(safe_depth_m(), depth_m); }
};

struct LobePoint : LimitEstimate {
  double rev_per_s = 0;
  Method method = Method::exact;  ///< Never `automatic`.
};

struct LobeChart {
  Method method = Method::exact;  ///< `exact` if any point is; never `automatic`.
  std::vector<LobePoint> points;  ///< One for each speed, in the order asked for.

  /// The depth below which no speed chatters, even if beyond the cut's maximum. It is never above a
  /// point of the chart, nor, for a poor fit, above the measured one.
  LimitEstimate any_speed;

  /// Exact milling only: the lowest speed that the search for `any_speed` covered.
  std::optional<double> any_speed_from_rev_per_s;

  std::optional<double> simple_criterion_m;  ///< Turning only.
  Trust trust = Trust::good;
  Findings findings;

  /// Whether its safe depths may be shown as stable: advice has set them, and found no stop.
  bool reliable() const { return any_speed.safe_m && !has_stop(findings); }
};

/// The stability chart. Throws InputError where the method cannot be used on the structure.
LobeChart stability_lobes(const Structure& structure, const Cut& cut,
                          const LobesOptions& options = {}, const Progress& progress = {});

class LimitSolver;

/// The same with a solver that is ready; `options.method` is not used.
LobeChart stability_lobes(const LimitSolver& solver, const Cut& cut, const LobesOptions& options,
                          const Progress& progress);

/// The chart's points alone, at the given speeds; `options.speeds` is not used.
std::vector<LobePoint> lobe_points(const Structure& structure, const Cut& cut,
                                   const std::vector<double>& rev_per_s,
                                   const LobesOptions& options = {}, const Progress& progress = {});

}  // namespace taplobe
