#pragma once

#include <string>
#include <vector>

#include "stability/remedies/comparison.h"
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
};

/// A depth in JSON's millimetres; null where nothing chatters.
Json depth_json(double depth_m);

/// A depth in display units, or "no limit".
std::string depth_cell(double depth_m, const Display& display);

}  // namespace taplobe
