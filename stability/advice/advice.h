#pragma once

#include <span>
#include <vector>

#include "base/finding.h"
#include "stability/advice/recommend.h"
#include "stability/lobes/lobes.h"

// The one place that says what is safe. The command line, the page, the reports and the installed
// header only show what it returns. planned_cut.h gives the same verdict on a single cut.

namespace taplobe {

struct AdviceOptions {
  LobesOptions lobes;
  RecommendOptions recommend;
};

struct Advice {
  /// Each of its limits has a safe depth. Its findings are those of the whole answer, merged by
  /// cause and worst first.
  LobeChart chart;

  std::vector<RecommendedCut> best;  ///< By falling removal rate, each in a pocket of its own.
  /// For a cut that feeds every way on one structure: the model's limit at the best cut's speed in
  /// each direction of feed, all the way round. It shows what keeping to one direction would gain.
  std::vector<LobePoint> directions;

  const Findings& findings() const { return chart.findings; }
  bool reliable() const { return chart.reliable(); }
};

/// Weighs the chart, its band, the findings, the machines that the measurement leaves open, the
/// trial cuts, and the full simulation of each cut that it recommends. With a stop the depths are
/// still worked out, but nothing vouches for them.
Advice advise(const Structure& structure, const Cut& cut, const AdviceOptions& options = {},
              const Progress& progress = {});

struct JointAdvice {
  std::vector<LobeChart> each;  ///< With safe depths and findings, at the same speeds.
  Advice all;                   ///< What is safe on every one.
};

/// For several structures, whose findings are told apart by `names`.
JointAdvice advise_jointly(std::span<const Structure> structures,
                           const std::vector<std::string>& names, const Cut& cut,
                           const AdviceOptions& options = {}, const Progress& progress = {});

/// A quick chart by the average method, with no band, to draw while a control moves. It has no safe
/// depths and is never reliable.
LobeChart preview_chart(const Structure& structure, const Cut& cut, const SpeedChoice& speeds,
                        const Progress& progress = {});

}  // namespace taplobe
