#pragma once

#include <functional>
#include <string>
#include <vector>

#include "stability/remedies/dynamics.h"
#include "workstation/jobs/lobes_job.h"
#include "workstation/jobs/study_job.h"

namespace taplobe {

/// The charts of a cut before and after a remedy, at the same speeds.
class BeforeAfter {
 public:
  /// Draws the chart of the structure as it is. Both arguments must outlive this object.
  BeforeAfter(const PreparedStructure& prepared, const StudyRequest& request,
              const Progress& progress);

  LobeChart chart(const Dynamics& dynamics, const Cut& cut) const;
  const LobeChart& before() const { return before_; }

  /// The structure's safe depth at any speed, as every other view shows it, over `now_m`. A study
  /// shows its depths times this, so they start from that figure and carry the same doubts.
  double safe_share(double now_m) const;

  bool reliable() const { return advised_.reliable(); }

  /// Whether the any-speed depths that designs are sought with are only estimates of the charts':
  /// they are in milling, where they come from the average method.
  bool designs_are_estimates() const { return std::holds_alternative<MillingCut>(request_.cut); }

  /// Of `count` designs, ranked by their estimates, the index and chart of the one that is truly
  /// deepest at any speed.
  std::pair<std::size_t, LobeChart> deepest(
      std::size_t count, const std::function<LobeChart(std::size_t)>& chart_for) const;

  /// The outcome that every study starts from. `remedy` opens its headline, as in "Doubling the
  /// damping"; `after_cut` is the cut with the remedy in place.
  Outcome outcome(const std::string& title, const std::string& remedy, const LobeChart& after,
                  const Cut& after_cut) const;

  /// Closes the answer with what it rests on.
  void add_basis(Outcome& outcome) const;

 private:
  const PreparedStructure& prepared_;
  const StudyRequest& request_;
  Progress progress_;
  std::vector<double> rev_per_s_;
  LobeChart before_;
  LobeChart advised_;
};

/// Infinite where nothing chatters.
double any_speed_depth_m(const LobeChart& chart);

/// A depth in JSON's millimetres; null where nothing chatters.
Json depth_json(double depth_m);

/// A depth in display units, or "no limit".
std::string depth_cell(double depth_m, const Display& display);

}  // namespace taplobe
