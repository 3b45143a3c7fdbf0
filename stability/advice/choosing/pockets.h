#pragma once

#include <span>
#include <vector>

#include "stability/advice/proving_cuts.h"
#include "stability/advice/recommend.h"

namespace taplobe {

/// A speed of the chart and the depth that is safe at exactly that speed.
struct SafePoint {
  double rev_per_s = 0;
  double depth_m = 0;
  double finishing_m = kNoChatter;  ///< About where the surface error uses up the tolerance.
};

struct Candidate {
  RecommendedCut cut;
  double safe_m = 0;
  double score = 0;
  bool simulated = false;
};

/// Where a chart promises the best cuts, within the margins and the cut's limits. It refers to the
/// cut.
class Pockets {
 public:
  Pockets(const Cut& cut, const LobeChart& chart, const RecommendOptions& options);

  /// The chart's points within `margin` of a speed, as a fraction of it.
  std::span<const SafePoint> around(double rev_per_s, double margin) const;

  /// The deepest cut at a speed, if `safe_m` were the least safe depth that the chart does not
  /// show.
  Candidate candidate(double rev_per_s, double safe_m) const;

  Candidate scored(RecommendedCut cut, double safe_m) const;

  /// The surface error swings through zero at each resonance, so a tolerance has pockets of its
  /// own. A speed that cannot be simulated here is reported when a cut is proved at it.
  void find_finishing_depths(const CutProver& prover, const Progress& progress);

  /// The speeds whose score beats all others nearby, best first. Speeds that the user listed one by
  /// one are no samples of a curve, so only close ones compete.
  std::vector<Candidate> peaks(bool listed) const;

  /// A speed that can be typed into a control: whole rpm, four digits at most.
  double rounded(double rev_per_s) const;

  /// How many lobes the speed margin spans, both sides together.
  double lobes_in_margin(double rev_per_s, double chatter_hz) const;

  /// The speeds that must still be solved to know the least limit across a speed's margin. Where
  /// that spans several lobes, the fastest one, which has least process damping, stands for all.
  std::vector<double> speeds_to_verify(double rev_per_s, double chatter_hz) const;

 private:
  /// The chart shows nothing past its last speed, so a falling flank looks level there.
  bool tops_its_pocket(const std::vector<Candidate>& all) const;

  std::span<const SafePoint> between(double low, double high) const;

  const Cut& cut_;
  RecommendOptions options_;
  std::vector<SafePoint> points_;
  SpeedRange usable_;
};

}  // namespace taplobe
